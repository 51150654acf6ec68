import { createHash } from "node:crypto";
import { describe, expect, it, vi } from "vitest";
import { DAY } from "../../src/time/instant.ts";
import { at, timer } from "../support/time.ts";

const picked = (spread, label, size) =>
  createHash("sha256").update(`${spread}\0${label}`).digest().readUInt32BE() % size;
const clockTimes = (times) => times.map((time) => time.slice(11, 16) + time.slice(19)).join(" ");
const dates = (times) => times.map((time) => time.slice(0, 10)).join(" ");
const coming = async (source, from, count) => (await timer(source)).coming(from, count);

describe("cases from public reports", () => {
  it("skips no alternate run", async () => {
    const { check } = await timer({ interval: "5m", align: true });
    expect(check("2027-01-04T10:00:00Z", "2027-01-04T10:09:58Z")).toBe("2027-01-04T10:05:00Z");
    expect(check("2027-01-04T10:05:00Z", "2027-01-04T10:14:56Z")).toBe("2027-01-04T10:10:00Z");
  });

  it("fires every second Friday, also when the history is wiped halfway", async () => {
    const { schedule } = await timer({ interval: "14d", days: ["Friday"], align: true });
    const fired = new Set();
    let previous: bigint | undefined;
    for (let now = at("2027-01-01T00:00:00Z"); now < at("2028-01-01T00:00:00Z"); now += DAY / 24n) {
      if (now === at("2027-07-01T00:00:00Z")) previous = undefined;
      const turn = schedule(previous, now);
      if (turn.at !== now) continue;
      previous = turn.slot;
      fired.add(previous);
    }
    // 1970-01-02 was a Friday, and 2027-01-01 is 1487 fortnights later.
    expect([...fired]).toEqual(
      Array.from({ length: 27 }, (_, n) => at("2027-01-01T00:00:00Z") + BigInt(n) * 14n * DAY),
    );
  });

  it("emits one version after an outage", async () => {
    const { check } = await timer({ cron: "0 6 1 * *" });
    expect(check("2027-05-01T06:00:00Z", "2027-06-03T12:00:00Z")).toBe("2027-06-01T06:00:00Z");
    expect(check("2027-06-01T06:00:00Z", "2027-06-03T12:01:00Z")).toBeUndefined();
  });

  it("tests days against the day on which the window opens", async () => {
    const { check } = await timer({ start: "10 PM", stop: "6 AM", days: ["Friday"], align: true });
    expect(check("2027-01-01T22:00:00Z", "2027-01-09T02:00:00Z")).toBe("2027-01-08T22:00:00Z");
    expect(check("2027-01-01T22:00:00Z", "2027-01-08T02:00:00Z")).toBeUndefined();
  });
});

describe("align", () => {
  const berlin = { align: true, location: "Europe/Berlin" };

  it.each([
    [
      { interval: "25m", start: "9:00", stop: "10:00", align: true },
      "2027-01-04T08:00:00Z",
      "09:00Z 09:25Z 09:50Z 09:00Z",
    ],
    [{ interval: "23h", align: true }, "2027-01-04T00:00:00Z", "00:00Z 23:00Z 00:00Z"],
    [
      { interval: "3h", start: "22:00", stop: "4:00", align: true },
      "2027-01-04T12:00:00Z",
      "22:00Z 01:00Z 22:00Z",
    ],
    [
      { ...berlin, interval: "1h" },
      "2027-10-31T01:00:00+02:00",
      "01:00+02:00 02:00+02:00 02:00+01:00 03:00+01:00",
    ],
    [{ ...berlin, interval: "1h" }, "2027-03-28T01:00:00+01:00", "01:00+01:00 03:00+02:00 04:00+02:00"],
    [{ ...berlin, interval: "2h" }, "2027-10-31T00:00:00+02:00", "00:00+02:00 02:00+02:00 04:00+01:00"],
    [{ ...berlin, interval: "2h" }, "2027-03-28T00:00:00+01:00", "00:00+01:00 03:00+02:00 04:00+02:00"],
  ])("%j, from %s, has slots at %s", async (source, from, times) => {
    expect(clockTimes(await coming(source, from, times.split(" ").length))).toBe(times);
  });

  it.each([
    [{ interval: "3d", start_after: "2027-01-05" }, "2027-01-05 2027-01-08 2027-01-11"],
    [{ interval: "2w", start_after: "2027-01-05", days: "Mon" }, "2027-01-11 2027-01-25 2027-02-08"],
    [
      { interval: "2d", start_after: "2027-01-04", days: "Mon-Fri" },
      "2027-01-04 2027-01-06 2027-01-08 2027-01-12",
    ],
    [{ interval: "7d" }, "2027-01-07 2027-01-14"],
  ])("counts whole days for %j", async (source, days) => {
    expect(
      dates(await coming({ ...source, align: true }, "2027-01-01T12:00:00Z", days.split(" ").length)),
    ).toBe(days);
  });

  it.each([
    [{ start: "9:00", stop: "17:00" }, 480],
    [{ start: "9:00", stop: "10:00", interval: "25m" }, 10],
    [{ start: "9:00", stop: "9:00", interval: "7h" }, 180],
  ])("spreads %j over %i minutes", async (source, range) => {
    for (const spread of ["team-a", "team-b", "ünïcode"]) {
      const [first] = await coming(
        { ...source, align: true, spread, start_after: "2027-01-04T09:00" },
        "2027-01-04T00:00:00Z",
        1,
      );
      expect((Date.parse(first) - Date.parse("2027-01-04T09:00:00Z")) / 60_000).toBe(
        picked(spread, "align", range),
      );
    }
  });

  it("keeps a spread run in a window that a gap has cut", async () => {
    const spread = ["a", "b", "c", "d", "e"].find((text) => picked(text, "align", 60) >= 30);
    const source = { ...berlin, start: "2:00", stop: "3:00", interval: "1h", spread };
    expect(await coming(source, "2027-03-27T12:00:00Z", 1)).toEqual(["2027-03-28T03:00:00+02:00"]);
  });
});

describe("lateness", () => {
  const yesterday = "2027-01-03T09:00:00Z";

  it.each([
    [{ align: true, start: "9:00", stop: "9:01" }, yesterday, "09:09:59", "09:10:00"],
    [{ align: true, start: "9:00", stop: "12:00" }, yesterday, "11:59:59", "12:00:00"],
    [{ align: true, start: "9:00", stop: "12:00", catch_up: "5m" }, yesterday, "09:04:59", "09:05:00"],
    [{ cron: "0 9 * * *", catch_up: "6h" }, null, "14:59:59", "15:00:00"],
    [{ cron: "0 9 * * *" }, null, "09:59:59", "10:00:00"],
  ])("%j after %s fires at %s, and not at %s", async (source, previous, last, tooLate) => {
    const { check } = await timer(source);
    expect(check(previous, `2027-01-04T${last}Z`)).toBe("2027-01-04T09:00:00Z");
    expect(check(previous, `2027-01-04T${tooLate}Z`)).toBeUndefined();
  });

  it("initial_version gives the latest slot however old, or else the time", async () => {
    const source = { cron: "0 0 29 2 *", initial_version: true, catch_up: "1h" };
    expect((await timer(source)).check(null, "2027-01-04T09:00:00Z")).toBe("2024-02-29T00:00:00Z");
    expect((await timer({ ...source, start_after: "2026-01-01" })).check(null, "2027-01-04T09:00:00Z")).toBe(
      "2027-01-04T09:00:00Z",
    );
  });

  it("waits for start_after, and for a previous version in the future", async () => {
    expect(
      await coming({ cron: "0 9 * * *", start_after: "2030-01-01T09:00" }, "2027-01-04T09:00:00Z", 1),
    ).toEqual(["2030-01-01T09:00:00Z"]);
    expect((await timer({ cron: "0 9 * * *" })).schedule(at("2030-01-01T09:00:00Z"), at(yesterday)).at).toBe(
      at("2030-01-02T09:00:00Z"),
    );
  });

  it.each([{ cron: "* * * * *" }, { align: true, interval: "1s" }, { interval: "1m" }])(
    "a version 50 years old costs %j no more than yesterday's",
    async (source) => {
      const cost = async (previous) => {
        const { check, zone } = await timer({ ...source, location: "Europe/Berlin" });
        const lookups = vi.spyOn(zone, "offset");
        expect(check(previous, "2027-01-04T09:00:00Z")).toBe("2027-01-04T10:00:00+01:00");
        return lookups.mock.calls.length;
      };
      expect(await cost("1977-01-03T09:00:00Z")).toBe(await cost(yesterday));
    },
  );
});

describe("cron", () => {
  it.each([
    ["0 0 L * *", "2027-01-31 2027-02-28 2027-03-31"],
    ["0 0 * * 5L", "2027-01-29 2027-02-26"],
    ["0 0 * * mon#2", "2027-01-11 2027-02-08"],
    ["0 0 * 2 1#5", "2044-02-29"],
    ["0 0 13 * Fri", "2027-01-08 2027-01-13 2027-01-15"],
    ["0 0 */10 feb-mar ?", "2027-02-01 2027-02-11 2027-02-21 2027-03-01"],
    ["0 0 * * Sat-Sun", "2027-01-02 2027-01-03 2027-01-09"],
    ["0 0 * * 0,7,thu", "2027-01-03 2027-01-07"],
    ["0 0 29 2 *", "2028-02-29 2032-02-29"],
    ["0 0 30 2 Mon", "2027-02-01"],
    ["0 0 * * Mon#1,Mon#3,Sat", "2027-01-02 2027-01-04 2027-01-09 2027-01-16 2027-01-18"],
    ["0 0 * * 1/2", "2027-01-04 2027-01-06 2027-01-08 2027-01-11"],
    ["0 0 * March Thursday-Sunday", "2027-03-04 2027-03-05 2027-03-06 2027-03-07 2027-03-11"],
    ["@weekly", "2027-01-03"],
    ["@YEARLY", "2028-01-01"],
    [["0 0 5 * *", "0 0 2,5 * *"], "2027-01-02 2027-01-05 2027-02-02"],
  ])("%j has slots on %s", async (cron, days) =>
    expect(dates(await coming({ cron }, "2027-01-01T12:00:00Z", days.split(" ").length))).toBe(days),
  );

  it.each([
    ["30 2 * * *", "2027-03-28T00:00:00+01:00", "03:00+02:00 02:30+02:00"],
    ["0,30 2,3 * * *", "2027-03-28T00:00:00+01:00", "03:00+02:00 03:30+02:00 02:00+02:00"],
    ["30 2 * * *", "2027-10-31T00:00:00+02:00", "02:30+02:00 02:30+01:00"],
    ["30 1-3 * * *", "2027-10-31T01:30:00+02:00", "01:30+02:00 02:30+02:00 03:30+01:00"],
    ["30 * * * *", "2027-03-28T01:30:00+01:00", "01:30+01:00 03:30+02:00"],
    ["30 0-23 * * *", "2027-10-31T01:30:00+02:00", "01:30+02:00 02:30+02:00 02:30+01:00 03:30+01:00"],
    ["*/20,40,45 9 * * *", "2027-01-04T00:00:00Z", "09:00+01:00 09:20+01:00 09:40+01:00 09:45+01:00"],
  ])("%j in Berlin from %s", async (cron, from, times) => {
    expect(clockTimes(await coming({ cron, location: "Europe/Berlin" }, from, times.split(" ").length))).toBe(
      times,
    );
  });

  it.each([
    ["0 0 * * FRI-MON", "0 0 * * 5,6,0,1"],
    ["0 0 * * Fri-Tue/2", "0 0 * * 5,0,2"],
    ["0 0 * * 7-2", "0 0 * * 0,1,2"],
    ["0 22-4 * * *", "0 22,23,0,1,2,3,4 * * *"],
    ["0 23-4/2 * * *", "0 23,1,3 * * *"],
    ["58-1 0 * * *", "58,59,0,1 0 * * *"],
    ["0 0 30-2 * *", "0 0 30,31,1,2 * *"],
    ["0 0 1 Nov-Feb *", "0 0 1 11,12,1,2 *"],
    ["0 0 1 Sept,april,July *", "0 0 1 9,4,7 *"],
    ["0 0 * * Tues,Weds,Thurs.,Saturdays", "0 0 * * 2,3,4,6"],
    ["0 0 * * Tues#2,FriL", "0 0 * * 2#2,5L"],
    ["0 0 * * weekdays", "0 0 * * 1-5"],
    ["0 0 * * weekends", "0 0 * * 6,0"],
  ])("reads %j as %j", async (typed, plain) =>
    expect(await coming({ cron: typed }, "2027-01-01T12:00:00Z", 20)).toEqual(
      await coming({ cron: plain }, "2027-01-01T12:00:00Z", 20),
    ),
  );

  it("picks each H by the published formula", async () => {
    const spread = "payments";
    const pick = (label, size) => picked(spread, label, size);
    const same = async (hashed, plain) =>
      expect(await coming({ cron: hashed, spread }, "2027-01-01T00:00:00Z", 9)).toEqual(
        await coming({ cron: plain }, "2027-01-01T00:00:00Z", 9),
      );
    await same(
      "H H H H *",
      `${pick("minute", 60)} ${pick("hour", 24)} ${1 + pick("day", 28)} ${1 + pick("month", 12)} *`,
    );
    await same(
      "H/15 H(9-17) * * H",
      `${pick("minute", 15)}-59/15 ${9 + pick("hour", 9)} * * ${pick("weekday", 7)}`,
    );
    await same("0 H(22-4) * * *", `0 ${(22 + pick("hour", 7)) % 24} * * *`);
    await same("H(30-59)/10 0 * * Thu", `${30 + pick("minute", 10)}-59/10 0 * * 4`);
  });

  it.each([
    [{ cron: "0 0 6 * * *" }, "6 fields; seconds and years are not supported"],
    [{ cron: "0 0 6 * * * 2027" }, "7 fields"],
    [{ cron: "" }, "0 fields"],
    [{ cron: "0 6 * * Mon-Fry" }, '"fry" is not a known name'],
    [{ cron: "0 6 1-5W * *" }, '"1-5W" is not a valid use of W'],
    [{ cron: "0 6 32W * *" }, '"32W" is not a valid use of W'],
    [{ cron: "0 6 30W 2 *" }, "That date never comes"],
    [{ cron: "0 6 30 2 *" }, "That date never comes"],
    [{ cron: "60 6 * * *" }, 'The minute field cannot be "60"'],
    [{ cron: "0 6 L-3 * *" }, 'cannot be "L-3": it cannot count back from the last day'],
    [{ cron: "0 6 3-L * *" }, 'cannot be "3-L": it takes values from 1 to 31'],
    [
      { start: "8am", end: "9am" },
      /start is set without stop.*\n.*unknown key "end".*nearest known key is stop/,
    ],
    [{ cron: "0, 6 * * *" }, "The minute field has a stray comma"],
    [{ cron: "0 25-2 * * *" }, 'The hour field cannot be "25-2"'],
    [{ cron: "0 22-2/0 * * *" }, 'The hour field cannot be "22-2/0"'],
    [{ cron: "0 6 * * Tu" }, 'The weekday field cannot be "TU"'],
    [{ cron: "0 6 * * L" }, 'cannot be "L": unexpected standalone L. Write'],
    [{ cron: "*/0 6 * * *" }, 'cannot be "*/0": cannot repeat at every 0 time. Write'],
    [{ cron: "@reboot" }, "The names are @yearly"],
    [{ cron: "TZ=UTC 0 6 * * *" }, 'Write location: "UTC", and here "0 6 * * *".'],
    [{ cron: "CRON_TZ=Asia/Tokyo @daily" }, 'Write location: "Asia/Tokyo", and here "@daily".'],
    [{ cron: "tz='Europe/Oslo'\n0 6 * * Mon" }, 'Write location: "Europe/Oslo", and here "0 6 * * Mon".'],
    [{ cron: "H 6 * * *" }, "Add spread"],
    [{ cron: "H(50-70) 6 * * *", spread: "x" }, "is not a valid use of H"],
    [{ cron: "H/0 6 * * *", spread: "x" }, "is not a valid use of H"],
    [{ cron: "0 6 * * Thu", spread: "x" }, "spread moves only the H fields"],
  ])("refuses the bad source %j, and names the cause", (source, message) =>
    expect(timer(source)).rejects.toThrow(message),
  );
});
