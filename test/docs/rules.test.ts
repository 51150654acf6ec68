// The worked examples in the prose of schedules.md, holidays.md, calendars.md and editing.md.
import { describe, it } from "vitest";
import { calendarServer } from "../support/calendar-server.ts";
import { scratchFile } from "../support/cleanup.ts";
import { cli } from "../support/run.ts";
import { stage } from "./stage.ts";

const BERLIN = { location: "Europe/Berlin" };
const HOURLY = { cron: "0 * * * *" };
const NIGHTLY = { cron: "0 2 * * *" };
const MONTH_END = { cron: "0 9 LW * *" };
const ALIGNED = { align: true };
const FREEZE_DELETED = { ...NIGHTLY, except_url: (await calendarServer([])).url };

async function foresee(source, from, count, ...flags) {
  const { stdout } = await cli(
    "next",
    scratchFile(source),
    "--from",
    from,
    "--count",
    `${count}`,
    "--json",
    ...flags,
  );
  return JSON.parse(stdout)[0];
}
const short = (time) => time.slice(5, 16);

describe.concurrent("the manual's example holds:", () => {
  it.for([
    [
      "a day and a weekday in cron each fire",
      { cron: "0 6 13 * Fri" },
      "2027-01-09",
      "01-13T06:00 01-15T06:00",
    ],
    ["a step of 90 minutes is hourly", { cron: "*/90 * * * *" }, "2027-01-01", "01-01T00:00 01-01T01:00"],
    [
      "stop is no slot",
      { ...ALIGNED, interval: "2h", start: "9am", stop: "1pm" },
      "2027-01-01",
      "01-01T09:00 01-01T11:00 01-02T09:00",
    ],
    [
      "align counts afresh each day",
      { ...ALIGNED, interval: "23h" },
      "2027-01-01",
      "01-01T00:00 01-01T23:00 01-02T00:00",
    ],
    [
      "days only filters the count",
      { ...ALIGNED, interval: "6d", days: "Mon", start_after: "2027-01-04" },
      "2027-01-01",
      "01-04T00:00 02-15T00:00",
    ],
    [
      "the stock rule waits for closed time to end",
      { start: "9am", stop: "5pm", except: { from: "00:00", to: "noon" } },
      "2027-01-01",
      "01-01T12:00",
    ],
    [
      "a skipped time moves to the end of the gap",
      { ...BERLIN, cron: "30 2 * * *" },
      "2027-03-28",
      "03-28T03:00 03-29T02:30",
    ],
    [
      "a repeated time fires once",
      { ...BERLIN, cron: "30 2 * * *" },
      "2027-10-31",
      "10-31T02:30 11-01T02:30",
    ],
    [
      "a substitute is closed",
      { ...NIGHTLY, except_holidays: "US" },
      "2027-07-03",
      "07-03T02:00 07-06T02:00",
    ],
    ["working_days moves LW", { ...MONTH_END, working_days: "Sun-Thu" }, "2027-01-01", "01-31T09:00"],
    ["a day off moves LW", { ...MONTH_END, except: "Dec 31" }, "2027-12-01", "12-30T09:00"],
    [
      "a range skips LW",
      { ...MONTH_END, except: { from: "Dec 20", to: "Jan 2" } },
      "2027-12-01",
      "01-31T09:00",
    ],
  ])("%s", async ([, source, from, expected], { expect }) => {
    const { times } = await foresee(source, from, expected.split(" ").length);
    expect(times.map(short).join(" ")).toBe(expected);
  });

  it.for([
    ["2027-03-28", 23],
    ["2027-10-31", 25],
  ])("an hourly cron fires on %s %i times", async ([day, count], { expect }) => {
    const { times } = await foresee({ ...BERLIN, cron: "30 * * * *" }, day, 26);
    expect(times.filter((time) => time.startsWith(day))).toHaveLength(count);
  });

  it.for([
    [
      "a closed slot opens the rest of its window",
      { cron: "0 22 * * Tue#2", duration: "6h", except: "2027-01-12" },
      "2027-01-01",
      "01-13T00:00 01-13T04:00",
    ],
    [
      "a window in a skipped hour keeps 30 minutes",
      { ...BERLIN, start: "2am", stop: "3am" },
      "2027-03-28",
      "03-28T03:00 03-28T03:30",
    ],
    [
      "a gate reads days in the offset of start",
      { start: "8:00 AM +1000", stop: "4:00 PM +1000", days: "Mon-Fri" },
      "2027-01-02",
      "01-04T08:00 01-04T16:00",
    ],
  ])("%s", async ([, source, from, expected], { expect }) => {
    const [{ open, close }] = (await foresee(source, from, 1, "--windows")).windows;
    expect(`${short(open)} ${short(close)}`).toBe(expected);
  });

  const SHORT_WINDOW = { ...ALIGNED, start: "2:00 AM", stop: "2:01 AM" };
  it.for([
    ["only the latest slot fires after an outage", HOURLY, "02T08:00", "02T11:20", "11:00"],
    [
      "backlog emits the missed slots",
      { ...HOURLY, backlog: 10 },
      "02T08:00",
      "02T11:20",
      "09:00 10:00 11:00",
    ],
    ["catch_up lets a slot be late", { ...NIGHTLY, catch_up: "6h" }, "01T02:00", "02T07:58", "02:00"],
    ["a slot is lost after catch_up", { ...NIGHTLY, catch_up: "6h" }, "01T02:00", "02T08:01", ""],
    ["a short window gives its slot 10 minutes", SHORT_WINDOW, "01T02:00", "02T02:08", "02:00"],
    ["a slot is lost after those 10 minutes", SHORT_WINDOW, "01T02:00", "02T02:11", ""],
    ["a nightly cron still fires at noon", NIGHTLY, "01T02:00", "02T12:00", "02:00"],
    ["a new pipeline does not run last night's build", NIGHTLY, undefined, "02T12:00", ""],
    ["a freeze deleted within the hour lets its slot fire", FREEZE_DELETED, "01T02:00", "02T02:30", "02:00"],
    ["a freeze deleted later does not", FREEZE_DELETED, "01T02:00", "02T04:00", ""],
    ["a slot that an edit puts in the past fires", { cron: "0 9 * * *" }, "02T02:00", "02T10:00", "09:00"],
    [
      "start_after holds that slot back",
      { cron: "0 9 * * *", start_after: "2027-01-03" },
      "02T02:00",
      "02T10:00",
      "",
    ],
  ])("%s", async ([, source, previous, now, expected], { expect }) => {
    const inJanuary = (time) => `2027-01-${time}:00Z`;
    const { step } = await stage({ time: inJanuary(now) });
    const { stdout } = await step("check", { source, version: previous && { time: inJanuary(previous) } });
    const emitted = JSON.parse(stdout).slice(previous ? 1 : 0);
    expect(emitted.map(({ time }) => time.slice(11, 16)).join(" ")).toBe(expected);
  });
});
