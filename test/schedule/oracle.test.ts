// The calendar against an oracle that looks at the wall clock once a minute, in the days around odd clock changes.
import fc from "fast-check";
import { expect, it } from "vitest";
import { parseSource } from "../../src/resource/source.ts";
import { buildOpenTime, comingSpans } from "../../src/schedule/open.ts";
import { buildTimetable } from "../../src/schedule/timetable.ts";
import { MINUTE } from "../../src/time/instant.ts";
import { parseLocation } from "../../src/time/location.ts";

const DAY = 1440;
/** Minutes count from five days before the change. The last few days are there only to end the spans before them. */
const [LENGTH, FIRST, LAST] = [12 * DAY, 2 * DAY, 9 * DAY];
const CHANGES = [
  ["Europe/Berlin", "2027-03-28"],
  ["Europe/Dublin", "2027-10-31"],
  ["America/Havana", "2027-11-07"], // midnight comes twice
  ["America/Santiago", "2027-09-05"], // midnight never comes
  ["America/Santiago", "2027-04-04"],
  ["America/Nuuk", "2027-03-27"], // the day's last hour is skipped
  ["Australia/Lord_Howe", "2027-10-03"], // half an hour
  ["Antarctica/Troll", "2027-10-31"], // two hours
  ["Pacific/Chatham", "2027-04-04"],
  ["Asia/Kathmandu", "2027-12-30"], // no change, but the year's end
];
/** Beyond the oracle's days. It spares a search through decades for the end of a window that has none. */
const FAR_OFF = "2028-02-01";
const HOLIDAYS = ["03-26", "03-29", "12-25", "12-26", "12-27", "12-28", "01-01", "01-03"];
const NAMES = ["Thu", "Fri", "Sat", "Sun", "Mon", "Tue", "Wed"];
const dayInZone = (wall) => Math.floor(wall / DAY);
const iso = (wall) => new Date(wall * 60_000).toISOString();
const clock = (wall) => iso(wall).slice(11, 16);
const within = (value, from, to) => (from < to ? from <= value && value < to : value >= from || value < to);

const PLACES = CHANGES.map(([location, date]) => {
  const zone = parseLocation(location);
  const origin = Date.parse(date) / 60_000 - 5 * DAY;
  // The furthest that the clock has shown: a repeated time means its first pass, and a skipped one the gap's end.
  let furthest = 0;
  const shown = Array.from(
    { length: LENGTH },
    (_, minute) => origin + minute + zone.offset((origin + minute) * 60_000),
  );
  const walls = shown.map((wall) => {
    furthest = Math.max(furthest, wall);
    return furthest;
  });
  return { location, origin, shown, walls, instant: (minute) => BigInt(origin + minute) * MINUTE };
});

/** Each kind of entry: how it writes a wall time, and the place of that time in its period. */
const KINDS = {
  once: { day: (wall) => iso(wall).slice(0, 10), place: (wall) => wall },
  yearly: { day: (wall) => new Date(wall * 60_000).toUTCString().slice(5, 11), place: (wall) => wall },
  weekly: { day: (wall) => NAMES[dayInZone(wall) % 7], place: (wall) => wall % (7 * DAY) },
  daily: { day: () => "", place: (wall) => wall % DAY },
};

const timeOfDay = fc.oneof(fc.nat(16), fc.nat(95), fc.integer({ min: 91, max: 95 })).map((n) => n * 15);
const moment = fc.tuple(fc.integer({ min: 3, max: 7 }), timeOfDay).map(([day, time]) => day * DAY + time);
const sometimes = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const entries = fc.record({
  kind: fc.constantFrom(...Object.keys(KINDS)),
  shape: fc.constantFrom("day", "days", "times", "times"),
  ends: fc.uniqueArray(moment, { minLength: 2, maxLength: 2 }).map((ends) => ends.sort((a, b) => a - b)),
});
const calendars = fc.record({
  place: fc.nat(PLACES.length - 1),
  except: fc.array(entries, { maxLength: 3 }),
  holidays: fc.boolean(),
  bounds: fc.tuple(sometimes(moment.map((m) => m - 2 * DAY)), sometimes(moment.map((m) => m + 3 * DAY))),
});
const windows = fc
  .tuple(timeOfDay, sometimes(timeOfDay), sometimes(fc.subarray(NAMES, { minLength: 3 })))
  .map(([start, stop = start, days]) => ({ start, stop, days }));

function entryOf({ kind, shape, ends }, origin) {
  const { day, place } = KINDS[kind];
  const [from, to] = ends.map((end) => origin + end);
  if (kind === "daily" || shape === "times") {
    const typed = { from: `${day(from)} ${clock(from)}`, to: `${day(to)} ${clock(to)}` };
    return { typed, closes: (wall) => within(place(wall), place(from), place(to)) };
  }
  const [first, after] = [dayInZone(from) * DAY, (dayInZone(shape === "day" ? from : to) + 1) * DAY];
  const typed = shape === "day" ? day(from) : { from: day(from), to: day(to) };
  return { typed, closes: (wall) => within(place(wall), place(first), place(after)) };
}

/** A source's calendar keys, and for each minute whether it is closed, and whether it is between the two dates. */
function calendarOf({ place, except, holidays, bounds }) {
  const { location, origin, walls, instant } = PLACES[place];
  const made = except.map((entry) => entryOf(entry, origin));
  const [start, stop] = bounds.map((bound) => bound && origin + bound);
  const keys = {
    location,
    except: made.map(({ typed }) => typed),
    except_holidays: holidays ? "GB-ENG" : null,
    start_after: start && iso(start).slice(0, 16),
    stop_after: stop && iso(stop).slice(0, 16),
  };
  const days = [...new Set(walls.map(dayInZone))];
  const off = days.filter((day) => holidays && HOLIDAYS.includes(iso(day * DAY).slice(5, 10)));
  const closed = walls.map(
    (wall) => off.includes(dayInZone(wall)) || made.some(({ closes }) => closes(wall)),
  );
  const [first, last] = [start ?? 0, stop ?? Infinity].map((bound) =>
    walls.findIndex((wall) => wall >= bound),
  );
  const inBounds = (minute) => minute >= first && (last < 0 || minute <= last);
  return { keys, closed, inBounds, last, walls, instant };
}

const windowKeys = ({ start, stop, days }) => ({ start: clock(start), stop: clock(stop), days });
const timetableOf = (source) => buildTimetable(parseSource(source).schedule);
const check = (...parts) => fc.assert(fc.asyncProperty(...parts), { seed: 11, numRuns: 50 });

/** `inWindow` says for each minute whether a window of `rule` holds it. */
async function expectOpenTime(calendar, rule, inWindow, runway) {
  const { keys, closed, inBounds, last, instant } = calendarOf(calendar);
  const isOpen = (minute) => inWindow[minute] && !closed[minute] && inBounds(minute);
  const expected = [];
  for (let minute = FIRST; minute < LENGTH; minute++) {
    if (!isOpen(minute)) continue;
    if (minute === FIRST || !isOpen(minute - 1)) expected.push({ open: instant(minute) });
    expected.at(-1).close = minute === last ? instant(minute) + 1n : instant(minute + 1);
  }

  const open = await buildOpenTime(
    parseSource({ ...keys, stop_after: keys.stop_after ?? FAR_OFF, ...rule }).schedule,
  );
  const early = (spans) =>
    spans
      .filter((span) => span.open < instant(LAST))
      .map(({ open, close }) => ({ open, close: close < instant(LENGTH) ? close : "later" }));
  expect(early(comingSpans(open, instant(FIRST), expected.length + 1))).toEqual(early(expected));
  for (let minute = FIRST; minute < LAST; minute += 45)
    expect(open.whyClosed(instant(minute)) === undefined).toBe(isOpen(minute));
  const needed = BigInt(runway) * MINUTE;
  const opening = open.next(instant(FIRST), needed);
  expect(early(opening.kind === "open" ? [opening] : [])).toEqual(
    early(expected.filter(({ open, close }) => open + needed < close).slice(0, 1)),
  );
}

it("the open spans, the reasons and a runway are the oracle's", () =>
  check(calendars, windows, fc.nat(2 * DAY), async (calendar, window, runway) => {
    const { walls } = PLACES[calendar.place];
    const length = (window.stop - window.start + DAY) % DAY || DAY;
    const inWindow = walls.map(() => false);
    for (let day = dayInZone(walls[0]); day <= dayInZone(walls.at(-1)); day++) {
      const opens = walls.findIndex((wall) => wall >= day * DAY + window.start);
      if (opens < 0 || window.days?.includes(NAMES[day % 7]) === false) continue;
      const lasts = (minute) =>
        walls[minute] < day * DAY + window.start + length || minute - opens < Math.min(length, 30);
      for (let minute = opens; minute < LENGTH && lasts(minute); minute++) inWindow[minute] = true;
    }
    await expectOpenTime(calendar, windowKeys(window), inWindow, runway);
  }));

/** The minutes at which the clock first reaches each of `times` on each of `days`. */
const reaching = ({ walls }, times, days = NAMES) =>
  [...new Set(walls.map(dayInZone))]
    .filter((day) => days.includes(NAMES[day % 7]))
    .flatMap((day) => times.map((time) => walls.findIndex((wall) => wall >= day * DAY + time)))
    .filter((minute) => minute > 0);
const showing = ({ shown }, matches) => shown.flatMap((wall, minute) => (matches(wall) ? minute : []));
const hours = (...list) => list.map((hour) => hour * 60);

/** Sources with slots, each with the minutes of those slots. */
const SLOTS = [
  [{ cron: "30 0,2,23 * * *" }, (place) => reaching(place, hours(0.5, 2.5, 23.5))],
  [{ cron: "0 2 * * *" }, (place) => reaching(place, hours(2))],
  [{ cron: "0 22 * * Fri,Sat" }, (place) => reaching(place, hours(22), ["Fri", "Sat"])],
  [{ cron: "15,45 * * * *" }, (place) => showing(place, (wall) => wall % 30 === 15)],
  [
    { cron: ["0 * * * *", "30 * * * Wed-Mon"] },
    (place) =>
      showing(place, (wall) => wall % 60 === 0 || (wall % 60 === 30 && NAMES[dayInZone(wall) % 7] !== "Tue")),
  ],
  [
    { align: true, interval: "2h" },
    (place) => reaching(place, hours(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22)),
  ],
  [
    { align: true, interval: "3h", start: "21:00", stop: "4:00", days: "Thu-Sun" },
    (place) => reaching(place, hours(21, 24, 27), ["Thu", "Fri", "Sat", "Sun"]),
  ],
];
const slotSources = fc.nat(SLOTS.length - 1);
const durations = fc.oneof(fc.constantFrom(30, 60, 120, DAY), fc.integer({ min: 1, max: 2 * DAY - 120 }));
const noClosedTime = calendars.map(({ place }) => ({ place, except: [], holidays: false, bounds: [] }));

it("the open spans of duration are the oracle's", () =>
  check(
    fc.oneof(calendars, noClosedTime),
    slotSources,
    durations,
    fc.nat(DAY),
    async (calendar, source, duration, runway) => {
      const [rule, findSlots] = SLOTS[source];
      const inWindow = Array(LENGTH).fill(false);
      for (const slot of findSlots(PLACES[calendar.place])) inWindow.fill(true, slot, slot + duration);
      await expectOpenTime(calendar, { ...rule, duration: `${duration}m` }, inWindow, runway);
    },
  ));

it("with duration, a timer fires its latest slot for that long, or ten minutes, unless closed time comes first", () =>
  check(
    calendars,
    slotSources,
    fc.oneof(fc.integer({ min: 1, max: 20 }), durations),
    async (calendar, source, duration) => {
      const { keys, closed, inBounds, last, instant } = calendarOf(calendar);
      const [rule, findSlots] = SLOTS[source];
      const slots = findSlots(PLACES[calendar.place]).sort((a, b) => a - b);
      const { schedule } = await timetableOf({ ...rule, ...keys, duration: `${duration}m` });
      const grace = Math.max(duration, 10);
      const sample = slots.filter((_, index) => index % Math.ceil(slots.length / 12) === 0);
      const edges = sample.flatMap((slot) => [slot - 1, slot, slot + grace - 1, slot + grace]);
      for (const minute of edges.filter((each) => each >= FIRST && each < LAST)) {
        const slot = slots.findLast((each) => each <= minute && (last < 0 || each <= last));
        const isDue =
          minute - slot < grace && inBounds(slot) && !closed.slice(slot, minute + 1).includes(true);
        const turn = schedule(instant(0), instant(minute));
        expect(turn?.at === instant(minute) ? turn.slot : undefined).toBe(isDue ? instant(slot) : undefined);
      }
    },
  ));

it("stock's rule is next due in the first minute that is both due and open, and its version is open", () =>
  check(calendars, windows, fc.constantFrom(null, "7h", "24h"), async (calendar, window, interval) => {
    const { keys, closed, inBounds, instant } = calendarOf(calendar);
    const rule = { ...windowKeys(window), interval, location: keys.location };
    const [plain, { schedule }] = [
      (await timetableOf(rule)).schedule,
      await timetableOf({ ...rule, ...keys }),
    ];
    let previous: bigint | undefined;
    let turn = schedule(previous, instant(FIRST));
    // Every edge lies on a quarter of an hour.
    for (let minute = FIRST; minute < LAST; minute += 15) {
      const now = instant(minute);
      const due = !closed[minute] && inBounds(minute) && plain(previous, now).at === now;
      expect(turn?.at === now).toBe(due);
      if (!due) continue;
      const capped = minute + Number((turn.cap - now) / MINUTE);
      expect([closed.slice(minute, capped + 1).includes(true), inBounds(capped)]).toEqual([false, true]);
      previous = now;
      turn = schedule(previous, instant(minute + 15));
    }
  }));

const slotRules = fc.constantFrom(
  { cron: "15,45 * * * *" },
  { cron: "0,30 0-3,23 * * *" },
  { align: true, interval: "45m" },
  { align: true, interval: "2h" },
);
const gaps = fc.array(fc.oneof(fc.integer({ min: 1, max: 90 }), fc.integer({ min: 1, max: DAY })), {
  minLength: 30,
  maxLength: 60,
});

it("checks emit the open slots that have not lapsed, up to the backlog, and count the rest", () =>
  check(
    calendars,
    slotRules,
    fc.constantFrom(2, 3, 1000),
    sometimes(fc.constant(200)),
    gaps,
    async (calendar, rule, backlog, catchUp, gaps) => {
      const { keys, closed, inBounds, instant } = calendarOf(calendar);
      const { schedule: plain } = await timetableOf({ ...rule, location: keys.location });
      const slots = [];
      for (let at = plain(instant(FIRST), instant(FIRST)).at; at < instant(LENGTH); at = plain(at, at).at)
        slots.push(Number((at - instant(0)) / MINUTE));

      const { schedule, versionsToEmit } = await timetableOf({
        ...rule,
        ...keys,
        backlog,
        catch_up: catchUp && `${catchUp}m`,
      });
      let [previous, now] = [FIRST, FIRST];
      for (const gap of gaps) {
        now = Math.min(now + gap, LAST);
        const open = slots.filter((slot) => slot > previous && !closed[slot] && inBounds(slot));
        const passed = open.filter((slot) => slot <= now);
        const due = passed
          .filter((slot) => !closed.slice(slot, now + 1).includes(true) && now - slot < (catchUp ?? Infinity))
          .slice(-backlog);
        const turn = schedule(instant(previous), instant(now));
        if (due.length === 0) {
          const next = open.find((slot) => slot > now);
          expect(turn?.at < instant(LENGTH) ? turn.at : undefined).toBe(next && instant(next));
          continue;
        }
        const { versions, skipped = "0" } = await versionsToEmit(instant(previous), turn, instant(now));
        expect([turn.at, versions, Number(/\d+/.exec(skipped))]).toEqual([
          instant(now),
          due.map(instant),
          passed.length - due.length,
        ]);
        previous = due.at(-1);
      }
    },
  ));
