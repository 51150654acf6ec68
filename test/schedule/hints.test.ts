// Each hint is followed: the edited source must be taken, draw no hint, and do what its author meant.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { parseSource } from "../../src/resource/source.ts";
import { buildTimetable } from "../../src/schedule/timetable.ts";
import { versionForTurn } from "../../src/schedule/turn.ts";
import { dayInZone, dayOfWeek, WEEKDAY_NAMES } from "../../src/time/calendar.ts";
import { SECOND } from "../../src/time/instant.ts";
import { at, timer } from "../support/time.ts";

const MONDAY = "2027-01-04T00:00:00Z";
const hints = async (source) =>
  (await buildTimetable(parseSource(source).schedule)).hints(at(MONDAY)).map(({ text }) => text);
const early = { start: "4:20", stop: "4:50" };
const align = true;

// biome-ignore format: one case a line
it.each([
  [{ interval: "24h", ...early }, /drifts.* Add align: true\.$/, { align }, "01-04T04:20 01-05T04:20"],
  [{ interval: "168h", ...early }, /drifts.*align: true, and set days to the one weekday/, { align, days: "Mon" }, "01-04T04:20 01-11T04:20"],
  [{ interval: "168h", ...early, days: "Tue" }, /drifts.* Add align: true\.$/, { align }, "01-05T04:20 01-12T04:20"],
  [{ interval: "72h", ...early }, /drifts.*align: true, and set start_after to the date of its last run/, { align, start_after: "2027-01-02" }, "01-05T04:20 01-08T04:20"],
  [{ interval: "24h10m", ...early }, /drifts.*align: true, and write interval: 1d\.$/, { align, interval: "1d" }, "01-04T04:20 01-05T04:20"],
  [{ start: "11:00", stop: "11:01" }, /miss a window.* Add align: true\.$/, { align }, "01-04T11:00 01-05T11:00"],
  [{ start: "11 PM", stop: "1 AM", days: "Fri" }, /overnight.* Add align: true\.$/, { align }, "01-08T23:00 01-15T23:00"],
  [{ start: "19:00 -0400", stop: "20:00 -0400", location: "America/New_York" }, /Drop the offset/, { start: "19:00", stop: "20:00" }, "01-03T19:00 01-04T19:00"],
  [{ interval: "23h", align }, /last gap is 1h\. Use an interval that divides 24h/, { interval: "12h" }, "01-04T00:00 01-04T12:00 01-05T00:00"],
  [{ interval: "6d", days: "Mon", align }, /1 time in 6 weeks.*either drop interval/, { interval: null }, "01-04T00:00 01-11T00:00"],
  [{ interval: "6d", days: "Mon", align }, /or use whole weeks with one day/, { interval: "1w" }, "01-04T00:00 01-11T00:00"],
  [{ cron: "0 6 * * *", catch_up: "1m" }, /can miss a slot\. Write 5m or more/, { catch_up: "5m" }, "01-04T06:00"],
  [{ cron: "* * * * *" }, /skip some slots that are 1m apart.* write backlog: 10, with version: every/, { backlog: 10 }, "01-04T00:00 01-04T00:01"],
  [{ cron: ["0 9 * * Mon", "1 9 * * Mon"] }, /1m apart.* write backlog: 10,/, { backlog: 10 }, "01-04T09:00 01-04T09:01"],
  [{ interval: "30s", align, backlog: 2 }, /30s apart.* write backlog: 20,/, { backlog: 20 }, "01-04T00:00 01-04T00:00 01-04T00:01"],
  [{ start_after: "2027-01-05 9:00", stop_after: "2027-01-05 9:00" }, /Put stop_after 5m or more later/, { stop_after: "2027-01-05 9:05" }, "01-05T09:00"],
  [{ cron: "*/90 * * * *" }, /once each hour.* write interval: 90m and align: true in place of cron/, { cron: null, interval: "90m", align }, "01-04T00:00 01-04T01:30 01-04T03:00"],
  [{ cron: "*/90 * * * *" }, /To keep it as it is, list the values/, { cron: "0 * * * *" }, "01-04T00:00 01-04T01:00"],
  [{ cron: "*/90 9-11 * * Tue" }, /in place of cron, with start, stop and days/, { cron: null, interval: "90m", align, start: "9:00", stop: "12:00", days: "Tue" }, "01-05T09:00 01-05T10:30 01-12T09:00"],
  [{ cron: "*/50 * * * *" }, /last gap.* write interval: 50m in place of cron/, { cron: null, interval: "50m" }, "01-04T00:00 01-04T00:50 01-04T01:40"],
  [{ cron: "0 */36 * * *" }, /write interval: 36h in place of cron/, { cron: null, interval: "36h" }, "01-04T00:00 01-05T12:00"],
  [{ cron: "0 0 */14 * *" }, /each month.* write interval: 14d and align: true/, { cron: null, interval: "14d", align }, "01-14T00:00 01-28T00:00 02-11T00:00"],
  [{ cron: "0 0 1 */5 *" }, /each year.* list the values/, { cron: "0 0 1 1,6,11 *" }, "06-01T00:00 11-01T00:00"],
  [{ cron: "0 12 28-31 * 6" }, /on every Saturday,.* last Saturday, write "0 12 \* \* 6L"/, { cron: "0 12 * * 6L" }, "01-30T12:00 02-27T12:00"],
  [{ cron: "0 9 1-7 * Tue" }, /days 1-7 of the month, and also on every Tue.* both, write "0 9 \* \* Tue#1"/, { cron: "0 9 * * Tue#1" }, "01-05T09:00 02-02T09:00"],
  [{ cron: "0 9 15-21 * 1,Thurs" }, /both, write "0 9 \* \* 1#3,Thurs#3"/, { cron: "0 9 * * 1#3,Thurs#3" }, "01-18T09:00 01-21T09:00 02-15T09:00"],
  [{ cron: "0 9 8-14 * Tue." }, /both, write "0 9 \* \* Tue\.#2"/, { cron: "0 9 * * Tue.#2" }, "01-12T09:00 02-09T09:00"],
  [{ cron: "0 9 1-7 * weekends" }, /enough\. To keep it as it is/, { cron: ["0 9 1-7 * *", "0 9 * * weekends"] }, "01-04T09:00 01-05T09:00 01-06T09:00 01-07T09:00 01-09T09:00"],
  [{ cron: "0 9 1-7 * H", spread: "x" }, /enough\. To keep it as it is/, { cron: ["0 9 1-7 * *", "0 9 * * H"] }, "01-04T09:00 01-05T09:00"],
  [{ cron: "0 9 * * 1/2" }, /each week, so its last gap is unlike the others.* list the values/, { cron: "0 9 * * 1,3,5" }, "01-04T09:00 01-06T09:00 01-08T09:00 01-11T09:00"],
  [{ cron: "0 9 13 * Fri" }, /enough\. To keep it as it is, write \["0 9 13 \* \*", "0 9 \* \* Fri"\]/, { cron: ["0 9 13 * *", "0 9 * * Fri"] }, "01-08T09:00 01-13T09:00 01-15T09:00"],
])("%j is told %s", async (source, hint, edit, times) => {
  expect(await hints(source)).toEqual([expect.stringMatching(hint)]);
  const followed = { ...source, ...edit };
  expect(await hints(followed)).toEqual([]);
  const coming = (await timer(followed)).coming(MONDAY, times.split(" ").length);
  expect(coming.map((time) => time.slice(5, 16)).join(" ")).toBe(times);
});

it.each([
  { interval: "24h" },
  { interval: "24h", days: ["Tuesday"], ...early },
  { interval: "24h", days: "Mon-Fri", ...early, location: "Europe/Berlin" },
  { interval: "144h", days: "Mon", ...early },
  { interval: "36h", ...early },
  { interval: "1m" },
  { cron: ["*/2 * * * Mon", "1 9 * * Tue"] },
  { start: "11 PM", stop: "midnight", days: ["Friday"] },
  { start: "19:00 -0400", stop: "20:00 -0400" },
  { interval: "14d", days: "Fri", align },
  { cron: ["*/15 */6 * */3 *", "*/60 9-17/3 ? * Mon", "@daily"] },
])("%j gets no hint", async (source) => expect(await hints(source)).toEqual([]));

describe("under stock's rule", () => {
  const sources = fc.record({
    interval: fc.constantFrom("0s", "1h", "24h", "24h10m", "36h", "48h", "144h", "167h", "168h", "336h"),
    days: fc.subarray([...WEEKDAY_NAMES]),
    location: fc.constantFrom("UTC", "Europe/Berlin"),
  });
  const windows = (...stops) => fc.constantFrom(...stops).map((stop) => ({ start: "4:20", stop }));

  /** The days of the runs, when each check comes `lag` after its turn. */
  async function runDays(source, lag, count) {
    const { schedule, zone } = await timer(source);
    const versions: bigint[] = [];
    for (let now = at(MONDAY); versions.length < count; ) {
      now = schedule(versions.at(-1), now).at + lag;
      const turn = schedule(versions.at(-1), now);
      if (turn.at === now) versions.push(versionForTurn(turn, now));
    }
    return versions.map((version) => dayInZone(zone, version));
  }

  it("a source with no drift hint loses no run to slow checks", () =>
    fc.assert(
      fc.asyncProperty(sources, windows("4:25", "4:50"), async (keys, window) => {
        const source = { ...keys, ...window };
        fc.pre((await hints(source)).length === 0 && !["0s", "1h", "24h10m"].includes(keys.interval));
        expect(await runDays(source, 86n * SECOND, 60)).toEqual(await runDays(source, 0n, 60));
      }),
      { seed: 1 },
    ));

  it("a clock change within a streak of days counts as drift", async () => {
    const weekend = { interval: "24h", days: "weekends", ...early };
    expect(await hints(weekend)).toEqual([]);
    expect(await hints({ ...weekend, location: "Europe/Berlin" })).toEqual([
      expect.stringContaining("drifts"),
    ]);
  });

  it("all advice to align leads to a source with no hint, which keeps the day of the last run", () =>
    fc.assert(
      fc.asyncProperty(sources, windows("4:21", "4:50", "1:00"), async (keys, window) => {
        const source = { ...keys, ...window };
        const advice = (await hints(source)).find((hint) => hint.includes("Add align: true"));
        fc.pre(advice !== undefined);
        const [lastRun] = await runDays({ ...source, stop: "4:50" }, 0n, 1);
        const followed = { ...source, align, interval: /interval: (\w+)/.exec(advice)?.[1] ?? keys.interval };
        if (advice.includes("drop interval")) followed.interval = null;
        if (advice.includes("set days")) followed.days = [WEEKDAY_NAMES[dayOfWeek(lastRun)]];
        if (advice.includes("set start_after"))
          followed.start_after = new Date(lastRun * 86_400_000).toISOString().slice(0, 10);
        expect(await hints(followed)).toEqual([]);
        expect(await runDays({ ...followed, stop: "4:50" }, 0n, 1)).toEqual([lastRun]);
      }),
      { seed: 1, numRuns: 300 },
    ));
});
