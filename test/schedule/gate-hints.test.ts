// What a gate makes of its source, and what it says of that.
import { describe, expect, it } from "vitest";
import { parseSource } from "../../src/resource/source.ts";
import { parseExcept } from "../../src/schedule/closed/except.ts";
import { describeRule, gateHints } from "../../src/schedule/hints/gate.ts";
import { buildOpenTime } from "../../src/schedule/open.ts";
import { at, timer } from "../support/time.ts";

const MONDAY = at("2027-01-04T00:00:00Z");
const settings = (source) => parseSource(source).gateSchedule;

async function hints(source, outside = []) {
  const rule = settings(source);
  return gateHints(await buildOpenTime(rule, parseExcept("file", outside, rule.zone)), MONDAY).map(
    ({ text }) => text,
  );
}

describe("an offset in start", () => {
  const brisbane = { start: "8:00 AM +1000", stop: "4:00 PM +1000", days: "Mon-Fri" };
  const isOpen = async (source, time) =>
    (await buildOpenTime(settings(source))).whyClosed(at(`2027-01-${time}:00+10:00`)) === undefined;

  it.each([
    [{}, "04T08:30", true],
    [{}, "09T08:30", false],
    [{ location: " " }, "09T08:30", false],
    [{ stop: "6:00 AM +0000" }, "04T15:59", true],
    [{ except: "2027-01-05" }, "05T08:30", false],
    [{ except: "2027-01-05" }, "06T08:30", true],
    [{ stop_after: "2027-01-05" }, "06T08:30", false],
    [{ location: "UTC" }, "09T08:30", true],
  ])("with %j, a gate at %s in that offset is open: %s", async (keys, time, expected) =>
    expect(await isOpen({ ...brisbane, ...keys }, time)).toBe(expected),
  );

  it("leaves a timer with stock's verdict", async () =>
    expect((await timer(brisbane)).check(null, "2027-01-09T08:30:00+10:00")).toBe("2027-01-08T22:30:00Z"));
});

// biome-ignore format: one case a line
it.each([
  [{ start: null, location: null }, "open all day, every day, in UTC (no location is set); holidays are not closed"],
  [{ start: "9am", stop: "4pm", days: "Mon-Thu", location: "Europe/Berlin", except_holidays: "DE" }, "open from 09:00 to 16:00 (7h), on Mon-Thu, in Europe/Berlin; closed on the holidays of DE"],
  [{ start: "9:00 -0330", stop: "5:00 -0330", days: "Fri-Mon, Wed" }, "open from 09:00 to 05:00 the next day (20h), on Mon, Wed and Fri-Sun, in UTC-3:30; holidays are not closed"],
  [{ cron: "0 22 * * Tue#2", duration: "6h", location: "UTC", except: "Dec 24" }, 'open for 6h from each slot of "0 22 * * Tue#2", in UTC; holidays are not closed; except has 1 exception'],
  [{ align: true, interval: "14d", days: "Fri", start: "9am", stop: "5pm", duration: "8h", location: "UTC", start_after: "2027-01-08" }, "open for 8h from 09:00, every 14d, on Fri, in UTC, from 2027-01-08 00:00:00 UTC; holidays are not closed"],
])("the rule of %j is one line", (source, line) => expect(describeRule(settings(source))).toBe(line));

const sales = (to) => ({ from: "2027-01-05", to, reason: "sales" });

// biome-ignore format: one case a line
it.each([
  [{ start: "9:00", stop: "5:00" }, /lasts 20h.* write "5:00 PM"/, { stop: "5:00 PM" }],
  [{ start: "9am", stop: "5:30" }, /to keep it as it is, write "5:30 AM"/, { stop: "5:30 AM" }],
  [{ start: "8:00 +1000", stop: "16:00" }, /^stop has no offset, so it is read in UTC, and the window lasts 18h/, { stop: "16:00 +1000" }],
  [{ start: "8:00 AM", stop: "4:00 PM +1000" }, /^start has no offset.* lasts 22h/, { start: "8:00 AM +1000" }],
  [{ except_holidays: "US", location: "" }, /^location is not set/, { location: "America/New_York" }],
  [{ interval: "14d" }, /open in every window.* add align: true and duration/, { align: true, duration: "8h" }],
  [{ interval: "14d", align: true }, /open in every window.* add duration/, { duration: "8h" }],
  [{ except: sales("2027-01-08 00:00:00") }, /\(sales\) ends at 2027-01-08 00:00:00 UTC, so that day is open/, { except: sales("2027-01-08") }],
  [{ except: [sales("2027-01-08 23:59"), "Sat"] }, /open for 1m from 2027-01-08 23:59:00 UTC/, { except: [sales("2027-01-08"), "Sat"] }],
  [{ except: [sales("2027-01-08 23:59:59"), "2027-01-09"] }, /open for 1s from 2027-01-08 23:59:59 UTC, between two closures \(sales; except 2027-01-09\)/, { except: [sales("2027-01-08"), "2027-01-09"] }],
  [{ except: [{ from: "Dec 20", to: "Dec 31 23:59" }, "Jan 1"] }, /open for 1m from 2027-12-31 23:59:00/, { except: [{ from: "Dec 20", to: "Dec 31" }, "Jan 1"] }],
])("a gate with %j is told %s, and following that ends the hint", async (source, hint, edits) => {
  expect(await hints(source)).toEqual([expect.stringMatching(hint)]);
  expect(await hints({ ...source, ...edits })).toEqual([]);
});

it.each([
  { start: "22:00", stop: "6:00" },
  { start: "17:00", stop: "9:00" },
  { start: "9:00 +0000", stop: "17:00" },
  { start: "9:00", stop: "00:00" },
  { except: sales("2027-01-08 24:00") },
  { except: sales("2027-01-08 23:59") },
  { except: [sales("2027-01-08 00:00"), "2027-01-08"] },
  { except: { from: "2027-01-07 20:00", to: "2027-01-08 00:00" } },
  { except: { from: "2026-12-01", to: "2026-12-08 00:00" } },
  { days: "Mon-Thu", except: sales("2027-01-08 00:00") },
  { start: "9am", stop: "5pm", except: [sales("2027-01-08 23:59"), "2027-01-09"] },
])("a gate with %j gets no hint", async (source) => expect(await hints(source)).toEqual([]));

it("names three gaps in closures from outside, and counts the rest", async () => {
  const outside = [11, 12, 13, 14, 15].map((day) => ({ from: `2027-01-${day}`, to: `2027-01-${day} 23:59` }));
  expect(await hints({ except: "2027-01-16" }, outside)).toEqual([
    ...[11, 12, 13].map((day) => expect.stringContaining(`open for 1m from 2027-01-${day} 23:59:00`)),
    "closed time has 2 more gaps like these.",
  ]);
});
