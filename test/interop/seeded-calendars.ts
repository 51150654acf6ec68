// Calendars made from a seed, with rules, zones and edits of every kind that is read.
import { seedDice } from "../../scripts/simulation/dice.ts";
import { event, ics } from "../calendar/support.ts";

const ZONES = [
  "Europe/Berlin",
  "America/New_York",
  "Australia/Sydney",
  "Asia/Kolkata",
  "Pacific Standard Time",
];
const WEEKDAYS = ["MO", "TU", "WE", "TH", "FR", "SA", "SU"];
const MONTHS = Array.from({ length: 12 }, (_, index) => index + 1);
const [HOUR, DAY] = [3_600_000, 86_400_000];

function seededEvent({ random, chance, pick }, uid) {
  const upTo = (most) => 1 + Math.floor(random() * most);
  const some = (items, most) => [...new Set(Array.from({ length: upTo(most) }, () => pick(items)))].join(",");
  const kind = pick(["date", "date", "zoned", "zoned", "utc", "floating"]);
  const parameter = { date: ";VALUE=DATE", zoned: `;TZID=${pick(ZONES)}` }[kind] ?? "";
  const digits = (millis) => new Date(millis).toISOString().replace(/[-:]|\.000Z/g, "");
  const value = (millis) =>
    kind === "date" ? digits(millis).slice(0, 8) : digits(millis) + (kind === "utc" ? "Z" : "");
  const line = (name, millis) => `${name}${parameter}:${value(millis)}`;

  // No time falls in the small hours, where the two differ on purpose over an hour that the clock skips.
  const start = Date.UTC(
    2024,
    0,
    upTo(1500),
    kind === "date" ? 0 : 6 + upTo(10),
    kind === "date" ? 0 : pick([0, 30]),
  );
  const [days, hours] = kind === "date" ? [upTo(4), 0] : [pick([0, 0, 1, 3]), upTo(4)];
  const length = days * DAY + hours * HOUR;
  const rule = pick([
    () => "DAILY",
    () => `DAILY;BYDAY=${some(WEEKDAYS, 5)}`,
    () => `DAILY;BYMONTH=${some(MONTHS, 2)}`,
    () => "WEEKLY",
    () => `WEEKLY;BYDAY=${some(WEEKDAYS, 4)};WKST=${pick(["MO", "SU"])}`,
    () => "MONTHLY",
    () => `MONTHLY;BYMONTHDAY=${some([1, 15, 28, 29, 30, 31, -1, -3], 3)}`,
    () => `MONTHLY;BYDAY=${pick([1, 2, 4, 5, -1, -2])}${pick(WEEKDAYS)}`,
    () => `MONTHLY;BYDAY=MO,TU,WE,TH,FR;BYSETPOS=${some([1, 3, -1, -2], 2)}`,
    () => "MONTHLY;BYDAY=FR;BYMONTHDAY=10,11,12,13",
    () => "YEARLY",
    () => `YEARLY;BYMONTH=${some(MONTHS, 3)};BYMONTHDAY=${pick([1, 24, 28, -1])}`,
    () => `YEARLY;BYMONTH=${some(MONTHS, 2)};BYDAY=${pick([1, 4, -1])}${pick(WEEKDAYS)}`,
    () => `YEARLY;BYMONTH=${pick(MONTHS)};BYDAY=${some(WEEKDAYS, 3)};BYSETPOS=${pick([1, 2, -1])}`,
    () => `YEARLY;BYYEARDAY=${some([1, 60, 200, -1, -100], 2)}`,
    () => `YEARLY;BYWEEKNO=${some([2, 20, 51], 2)};BYDAY=${some(WEEKDAYS, 2)}`,
    () => `YEARLY;BYDAY=${pick([1, 20, -1])}${pick(WEEKDAYS)}`,
  ])();
  const until = value(start + upTo(900) * DAY) + (kind === "zoned" ? "Z" : "");
  const end = pick(["", "", `;COUNT=${upTo(30)}`, `;UNTIL=${until}`]);
  // Whole weeks on, many a rule has an occurrence for an edit to hit.
  const [deleted, moved, cancelled] = [upTo(3), 3 + upTo(3), 6 + upTo(3)].map(
    (weeks) => start + weeks * 7 * DAY,
  );
  const series = [
    `UID:${uid}`,
    `SUMMARY:series ${uid}`,
    line("DTSTART", start),
    days * hours === 0 && chance(0.4)
      ? `DURATION:P${days ? `${days}D` : `T${hours}H`}`
      : line("DTEND", start + length),
  ];
  if (chance(0.1)) return [event(...series)];
  const edit = (id, ...lines) =>
    event(`UID:${uid}`, `SUMMARY:edit ${uid}`, line("RECURRENCE-ID", id), ...lines);
  const times = (from) => [line("DTSTART", from), line("DTEND", from + length + DAY)];
  return [
    event(
      ...series,
      `RRULE:FREQ=${rule};INTERVAL=${pick([1, 1, 2, 3])}${end}`,
      ...(chance(0.5) ? [line("EXDATE", pick([start, deleted, deleted]))] : []),
      ...(chance(0.3) ? [line("RDATE", start + (100 + upTo(400)) * DAY)] : []),
    ),
    ...(chance(0.4) ? [edit(moved, ...times(moved + pick([-2, 1, 30]) * DAY))] : []),
    ...(chance(0.3) ? [edit(cancelled, ...times(cancelled), "STATUS:CANCELLED")] : []),
  ];
}

export function seededCalendar(seed) {
  const dice = seedDice(seed);
  return ics(...[1, 2, 3].flatMap((uid) => seededEvent(dice, uid)));
}
