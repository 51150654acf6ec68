// Closures that come from a file or a URL, and may be many.
import fc from "fast-check";
import { expect, it } from "vitest";
import { parseSource } from "../../src/resource/source.ts";
import { combineClosures } from "../../src/schedule/closed/closures.ts";
import { buildOpenTime } from "../../src/schedule/open.ts";
import { buildTimetable } from "../../src/schedule/timetable.ts";
import { UTC } from "../../src/time/calendar.ts";
import { DAY, END_OF_TIME } from "../../src/time/instant.ts";
import { at } from "../support/time.ts";

const START = at("2027-01-01T00:00:00Z");
const day = (index) => START + BigInt(index) * DAY;
const days = (first, length = 1) => ({
  from: day(first),
  until: day(first + length),
  reason: `day ${first}`,
  recurs: false,
  dayOff: length === 1,
});
const settings = (source) => parseSource(source).schedule;

it("the index of dated closures answers as a scan of them all does", () => {
  const lists = fc.array(fc.tuple(fc.nat(30), fc.nat(6)), { maxLength: 12 });
  const agrees = (ranges) => {
    const list = ranges.map(([first, length]) => days(first, length));
    const closed = combineClosures(list, UTC);
    const holding = (index) => list.filter(({ from, until }) => from <= day(index) && day(index) < until);
    for (let index = 0; index < 40; index++) {
      let first = index;
      while (first < 40 && holding(first).length === 0) first++;
      let reopens = first;
      while (holding(reopens).length > 0) reopens++;
      const next = closed.next(day(index));
      expect(closed.isDayOff(Number(day(index) / DAY))).toBe(holding(index).some(({ dayOff }) => dayOff));
      expect(new Set(closed.between(day(index), day(index + 1)))).toEqual(new Set(holding(index)));
      expect(next === undefined).toBe(first === 40);
      if (next === undefined) continue;
      expect(holding(first)).toContain(next);
      expect(holding(first).filter(({ until }) => until > next.until)).toEqual([]);
      expect(closed.lastAdjoining(next).until).toBe(day(reopens));
    }
  };
  fc.assert(fc.property(lists, agrees), { seed: 5, numRuns: 40 });
});

it("20,000 adjoining days, in any order, are passed in one step", async () => {
  let asked = 0;
  const counter = (instant) => {
    asked++;
    return { ...days(0), from: END_OF_TIME - 1n, until: instant + 1n, recurs: true };
  };
  const extra = [counter, ...Array.from({ length: 20_000 }, (_, index) => days((index * 7919) % 20_000))];
  const { next } = await buildOpenTime(settings({ start: "0:00", stop: "9:00" }), extra);
  expect(next(START).open).toBe(day(20_000));
  const { schedule } = await buildTimetable(settings({ cron: "@daily" }), extra);
  expect(schedule(undefined, START).at).toBe(day(20_000));
  expect(asked).toBe(4);
});

it("a search never gives up on dated closures, however far apart they lie", async () => {
  const extra = Array.from({ length: 2000 }, (_, week) => days(7 * week));
  const { next } = await buildOpenTime(settings({ days: "Fri" }), extra);
  expect(next(START).open).toBe(day(7 * 2000));
});

it("a single day moves LW, and a longer closure skips it", async () => {
  const first = async (extra) =>
    (await buildTimetable(settings({ cron: "0 0 LW * *" }), extra)).schedule(undefined, START).at;
  expect(await first([])).toBe(at("2027-01-29T00:00:00Z"));
  expect(await first([days(28)])).toBe(at("2027-01-28T00:00:00Z"));
  expect(await first([days(28, 2)])).toBe(at("2027-02-26T00:00:00Z"));
});
