import { describe, expect, it } from "vitest";
import { parseSource } from "../../src/resource/source.ts";
import { HOUR, MINUTE, SECOND } from "../../src/time/instant.ts";
import { stockRows } from "../support/data.ts";
import { at, timer } from "../support/time.ts";

const settings = (source) => parseSource(source).schedule;

describe("what stock accepts", () => {
  const UNITS = { h: 3.6e12, m: 6e10, s: 1e9, ms: 1e6 };
  const DAYS = ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];
  const nanoseconds = (text) =>
    [...text.matchAll(/([\d.]+)([a-z]+)/g)].reduce(
      (sum, [, n, unit]) => sum + (BigInt(n * 10) * BigInt(UNITS[unit])) / 10n,
      0n,
    ) * (text[0] === "-" ? -1n : 1n);
  const sinceMidnight = (text) => BigInt(text.split(":")[0]) * HOUR + BigInt(text.split(":")[1]) * MINUTE;

  it.each(stockRows("spellings"))("$source", ({ source, means }) => {
    const { interval, start, stop, days, zone, startAfter } = settings(source);
    expect([interval, start?.sinceMidnight, stop?.sinceMidnight, days, zone.name, startAfter]).toEqual([
      means.interval && nanoseconds(means.interval),
      means.start && sinceMidnight(means.start),
      means.stop && sinceMidnight(means.stop),
      means.days && new Set(means.days.map((day) => DAYS.indexOf(day))),
      means.location ?? "UTC",
      means.start_after && at(`${means.start_after}Z`),
    ]);
  });
});

describe("what else people type", () => {
  it.each(
    Object.entries({
      "3pm": 900,
      "3:04PM": 904,
      "8:00 a.m.": 480,
      "19:00:00": 1140,
      "24:00": 0,
      noon: 720,
      Midnight: 0,
      " 7:30\u00a0AM ": 450,
      "7:30\u202fpm": 1170,
      "19:00 -04:00": 1380,
    }),
  )("the time %j is read as minute %i of the day", (start, minutes) =>
    expect(settings({ start, stop: start }).start.sinceMidnight).toBe(BigInt(minutes) * MINUTE),
  );

  it.each(
    Object.entries({
      "14d": 1_209_600,
      "2w": 1_209_600,
      "3d7s": 259_207,
      "1h 30m": 5400,
      "14 days": 1_209_600,
      "90 min": 5400,
      "1H": 3600,
      "1.5 Hours": 5400,
    }),
  )("the duration %j is read as %i s", (interval, seconds) =>
    expect(settings({ interval }).interval).toBe(BigInt(seconds) * SECOND),
  );

  it.each([
    ["Monday", [1]],
    ["Monday, Tuesday", [1, 2]],
    ["Mon-Fri", [1, 2, 3, 4, 5]],
    ["Fri – Mon", [5, 6, 0, 1]],
    [
      ["Tues", "Thurs"],
      [2, 4],
    ],
    ["weekdays", [1, 2, 3, 4, 5]],
    [
      ["weekends", "Weds"],
      [6, 0, 3],
    ],
    ["Mondays and Fridays", [1, 5]],
  ])("the days %j are read as the weekdays %j", (days, weekdays) =>
    expect(settings({ days }).days).toEqual(new Set(weekdays)),
  );

  it.each(
    Object.entries({
      "asia/KOLKATA": 330,
      "+05:30": 330,
      "UTC+2": 120,
      "GMT-5": -300,
      "Etc/GMT-5": 300,
      "-0330": -210,
      Local: 0,
      "GMT+0": 0,
    }),
  )("the location %j is %i minutes ahead of UTC in January", (location, minutes) =>
    expect(settings({ location }).zone.offset(Date.UTC(2027, 0))).toBe(minutes),
  );

  it.each([
    ["2023-10-01T09:30:00Z", "2023-10-01T09:30:00Z"],
    ["2023-10-01T09:30:00-04:00", "2023-10-01T13:30:00Z"],
    ["2023/10/01", "2023-10-01T00:00:00+02:00"],
    ["Oct 1, 2023", "2023-10-01T00:00:00+02:00"],
    ["1 October 2023", "2023-10-01T00:00:00+02:00"],
    ["Sept 1st, 2023 9:30 PM", "2023-09-01T21:30:00+02:00"],
    ["2027-03-28 02:30", "2027-03-28T03:00:00+02:00"],
  ])("start_after %j in Berlin", (start_after, meant) =>
    expect(settings({ start_after, location: "Europe/Berlin" }).startAfter).toBe(at(meant)),
  );

  it.each(Object.entries({ true: true, Yes: true, false: false, no: false }))(
    "the boolean %j is read as %s",
    (typed, value) => {
      expect(settings({ initial_version: typed }).initialVersion).toBe(value);
    },
  );

  it.each([
    ["2027-03-27", "2027-03-27T23:59:59.999999999+01:00"],
    ["Mar 28, 2027 2:30 AM", "2027-03-28T03:00:00+02:00"],
    ["2027-03-28T00:00:00Z", "2027-03-28T00:00:00Z"],
  ])("stop_after %j in Berlin", (stop_after, meant) =>
    expect(settings({ stop_after, location: "Europe/Berlin" }).stopAfter).toBe(at(meant)),
  );

  it.each([
    [true, 100n * SECOND],
    ["Yes", 100n * SECOND],
    ["10 min", 10n * MINUTE],
    [false, undefined],
    ["0s", undefined],
  ])("punctual: %j sets how long a check may sleep", (punctual, length) =>
    expect(parseSource({ punctual }).punctual).toBe(length),
  );

  it.each(["team-a", 7, { any: ["value"] }])("the label %j has no effect", (label) =>
    expect(parseSource({ label })).toEqual({ ...parseSource({}), typed: { label } }),
  );

  it("cron-resource's names", () => {
    expect(settings({ expression: "0 6 * * *", fire_immediately: true })).toEqual({
      ...settings({ initial_version: true }),
      cron: { key: "expression", expressions: ["0 6 * * *"] },
    });
  });
});

it.each([
  [{ start: 1140, stop: 1200 }, /^start: got the number 1140\. .*quote it.*\nstop: got the number 1200/],
  [{ start: "13:00 PM", stop: "1:00" }, 'start: got "13:00 PM". An hour over 12 takes no AM or PM'],
  [{ start: "19:00:30", stop: "1:00" }, "Drop the seconds"],
  [{ start: "7", stop: "24:01" }, /start: got "7". Write a time such as.*\nstop: got "24:01"/],
  [{ start: "7:00" }, "start is set without stop"],
  [{ stop: "7:00" }, "stop is set without start"],
  [{ interval: 60 }, "interval: got the number 60. Write a number with a unit"],
  [{ interval: "24" }, "needs a unit"],
  [{ interval: "1M" }, /minutes or months.*cron/],
  [{ interval: "1 month" }, /vary in length.*cron/],
  [{ interval: "" }, "Write a number with a unit"],
  [{ interval: "9999999h" }, "over 292 years"],
  [{ days: ["Mon", 2] }, "days[1]: got the number 2. Write day names"],
  [{ days: { Monday: true } }, "days: got an object"],
  [{ days: "Funday" }, 'days: got "Funday".'],
  [{ days: ["Mon", "Funday"] }, '"funday" is not a day'],
  [{ location: "PST" }, 'Write "America/Los_Angeles"'],
  [{ location: "IST" }, "Asia/Kolkata"],
  [{ location: "America/New York" }, 'the nearest is "America/New_York"'],
  [{ location: "Berlin" }, 'the nearest is "Europe/Berlin"'],
  [{ location: "China" }, "There is no such time zone. Write a zone such as"],
  [{ location: "WAT" }, "an abbreviation, not a time zone. Write a zone such as"],
  [{ align: true, interval: "48h10s" }, "10s over 2 days"],
  [{ location: "Europe" }, "no such time zone"],
  [{ location: "zone.tab" }, "no such time zone"],
  [{ location: "../../../etc/passwd" }, "leaves the zoneinfo folder"],
  [{ location: "/etc/localtime" }, "leaves the zoneinfo folder"],
  [{ start_after: "01/10/2023" }, "which number is the day and which the month"],
  [{ start_after: "2023-02-30" }, "no such date"],
  [{ initial_version: 1 }, "Write true or false"],
  [{ cron: "0 6 * * *", days: ["Mon"], align: true }, "cron is set together with days and align"],
  [{ cron: "0 6 * * *", expression: "0 7 * * *" }, "two names for one key"],
  [{ expression: "0 6 * *" }, /^expression: got "0 6 \* \*"/],
  [{ expression: "0 6 * * *", interval: "1h" }, "expression is set together with interval"],
  [{ cron: [] }, "cron: got an empty list"],
  [{ catch_up: "1h" }, "catch_up applies to slots"],
  [{ align: true, catch_up: "59s" }, 'Write "1m" at the least'],
  [{ spread: "x" }, "spread applies to slots"],
  [{ align: true, spread: 7 }, "quote it"],
  [{ align: true, interval: "500ms" }, "at least 1s"],
  [{ align: true, interval: "36h" }, 'Write "1d" or "2d"'],
  [{ align: true, interval: "14d", days: ["Mon", "Fri"] }, "Monday would never fire"],
  [{ backlog: 2 }, "backlog applies to slots"],
  [{ align: true, backlog: 1001 }, "Write at most 1000"],
  [{ align: true, backlog: 0 }, "1 or more"],
  [{ punctual: "11m" }, 'punctual: got "11m". Write true, or a length of up to "10m"'],
  [{ punctual: 100 }, "punctual: got the number 100. Write true, or a length"],
  [{ punctual: "-1s" }, "Write true, or a length"],
  [{ stop_after: "31/01/2027" }, /^stop_after: .*which number is the day/],
  [{ start_after: "2027-01-02", stop_after: "2027-01-01" }, "stop_after is before start_after"],
  [{ Gate: null }, "Move it to the params of a put"],
  [{ roughtime_server: [] }, "Did you mean roughtime_servers?"],
  [{ RoughtimeQuorum: 1 }, "Did you mean roughtime_quorum?"],
  [{ roughtime_quorum: 0 }, "1 or more"],
  [{ roughtime_quorum: 1.5 }, "a whole number"],
  [{ roughtime_timeout: "0s" }, "more than zero"],
  [{ roughtime_timeout: "2h" }, "at most the hour"],
  [{ roughtime_max_radius: "0s" }, "more than zero"],
  [{ roughtime_cache: "-1m" }, "turn the cache off"],
  [{ roughtime_fallback: true }, 'Write "fail" or "host"'],
])("refuses the bad source %j, and names the cause", (source, message) =>
  expect(timer(source)).rejects.toThrow(message),
);

it("warns of an unknown key, with the nearest known one", () => {
  expect(parseSource({ intervl: "1h" }).warnings).toEqual([
    expect.stringMatching(/"intervl".*nearest known key is interval/),
  ]);
});
