// `duration` in cases with dates. The oracle's test has the rest.
import { describe, expect, it } from "vitest";
import { parseSource } from "../../src/resource/source.ts";
import { buildOpenTime, comingSpans } from "../../src/schedule/open.ts";
import { joinSlotWindows } from "../../src/schedule/slot-windows.ts";
import { DAY, END_OF_TIME, HOUR } from "../../src/time/instant.ts";
import { formatRfc3339 } from "../../src/time/rfc3339.ts";
import { at, timer } from "../support/time.ts";

async function spans(source, count) {
  const { gateSchedule } = parseSource(source);
  const text = (instant) =>
    instant === END_OF_TIME ? "" : formatRfc3339(instant, gateSchedule.zone).slice(2, 16);
  return comingSpans(await buildOpenTime(gateSchedule), at("2027-01-04T00:00:00Z"), count).map(
    ({ open, close }) => `${text(open)}/${text(close)}`,
  );
}

const monthly = { cron: "0 22 * * Tue#2", duration: "6h" };
const fortnightly = {
  align: true,
  interval: "14d",
  days: "Fri",
  start: "9am",
  stop: "10am",
  start_after: "2027-01-08",
};

// biome-ignore format: one case a line
it.each([
  ["a monthly window", monthly, ["27-01-12T22:00/27-01-13T04:00", "27-02-09T22:00/27-02-10T04:00"]],
  ["stop does not cut a window", { ...fortnightly, duration: "8h" }, ["27-01-08T09:00/27-01-08T17:00", "27-01-22T09:00/27-01-22T17:00"]],
  ["a window whose slot is closed opens when that ends", { ...monthly, except: "2027-01-12" }, ["27-01-13T00:00/27-01-13T04:00"]],
  ["a day off moves the window of LW", { cron: "0 9 LW * *", duration: "1h", except: "2027-01-29" }, ["27-01-28T09:00/27-01-28T10:00"]],
  ["a day of 25 hours parts windows of 24h", { cron: "@daily", duration: "24h", location: "Europe/Berlin" }, ["27-01-04T01:00/27-10-31T23:00"]],
  ["short windows end after months", { cron: "* * * 1-11 *", duration: "1m" }, ["27-01-04T00:00/27-12-01T00:00"]],
  ["short windows end on a leap day", { cron: ["0 * 1-28 * *", "0 * * 1,3-12 *"], duration: "1h" }, ["27-01-04T00:00/28-02-29T00:00"]],
  ["touching windows may never end", { cron: "*/5 * * * *", duration: "5m", location: "Europe/Berlin" }, ["27-01-04T01:00/"]],
  ["windows of a second may never end", { align: true, interval: "1s", duration: "1s", location: "Europe/Berlin" }, ["27-01-04T01:00/"]],
  ["windows of a second end with the last slot of their days", { align: true, interval: "1s", duration: "1s", days: "Mon-Tue" }, ["27-01-04T00:00/27-01-06T00:00"]],
  ["long windows end after years", { cron: "0 0 LW * *", duration: "33d", except: ["2035-04-30", "2035-04-27"] }, ["27-01-04T00:00/35-04-27T00:00", "35-04-28T00:00/35-04-30T00:00", "35-05-01T00:00/35-05-29T00:00"]],
  ["overlapping windows may never end", { cron: "@monthly", duration: "32d" }, ["27-01-04T00:00/"]],
  ["closed time cuts a window that never ends", { cron: "@monthly", duration: "32d", except: "2027-03-01" }, ["27-01-04T00:00/27-03-01T00:00", "27-03-02T00:00/"]],
])("%s", async (_, source, expected) => expect(await spans(source, expected.length)).toEqual(expected));

it("a window that never ends is searched for four years", async () => {
  const { zone } = parseSource({}).schedule;
  const days = new Set();
  const hourly = {
    zone,
    seekDay: (day) => days.add(day) && day,
    slotsOn: (day) => ({ count: 24, at: (hour) => BigInt(day) * DAY + BigInt(hour) * HOUR }),
  };
  expect(joinSlotWindows([hourly], HOUR, zone).findClose(0n, 0n, END_OF_TIME)).toBe(END_OF_TIME);
  expect(Math.round(days.size / 365)).toBe(4);
});

describe("for a timer", () => {
  it.each([
    [{}, "03:59:59", "04:00:00"],
    [{ catch_up: "3h" }, "00:59:59", "01:00:00"],
    [{ backlog: 2, except_url: "https://calendar.invalid/" }, "03:59:59", "04:00:00"],
  ])("with %j, a slot may fire until %s", async (keys, inTime, tooLate) => {
    const { check } = await timer({ ...monthly, ...keys });
    expect(check("2027-01-01T00:00:00Z", `2027-01-13T${inTime}Z`)).toBe("2027-01-12T22:00:00Z");
    expect(check("2027-01-01T00:00:00Z", `2027-01-13T${tooLate}Z`)).toBeUndefined();
  });

  it("a backlog may be later than duration, but not without a previous version", async () => {
    const { check } = await timer({ ...monthly, backlog: 2 });
    expect(check("2027-01-01T00:00:00Z", "2027-01-20T00:00:00Z")).toBe("2027-01-12T22:00:00Z");
    expect(check(null, "2027-01-20T00:00:00Z")).toBeUndefined();
  });
});

it.each([{ interval: "1h" }, { align: false }, { align: "no", cron: null }])(
  "beside %j it is an unknown key, whatever its value",
  (keys) =>
    expect(parseSource({ ...keys, Duration: "junk" }).warnings).toEqual([
      'source has the unknown key "Duration", which is ignored.',
      expect.stringContaining("needs cron or align: true"),
    ]),
);

it.each(["0s", "-1h", "junk"])("beside cron it cannot be %s", (duration) =>
  expect(() => parseSource({ ...monthly, duration })).toThrow(`duration: got "${duration}"`),
);
