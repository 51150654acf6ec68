import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { judgeAge, judgeGate, unknownFreezes } from "../../../src/resource/gate/ruling.ts";
import { UTC } from "../../../src/time/calendar.ts";
import { END_OF_TIME, HOUR, MINUTE, SECOND } from "../../../src/time/instant.ts";
import { at } from "../../support/time.ts";
import { gateOf, readingAt } from "./support.ts";

const HOURS = { start: "9am", stop: "4pm", days: "Mon-Thu" };
const judge = async (source, time, params = {}) =>
  judgeGate(await gateOf(source, params), readingAt(at(time)));

describe("a gate from 9 to 4, Monday to Thursday, by a reading of ±3 s", () => {
  it.each([
    ["2027-03-01T09:00:03Z", 0n, /^the gate is open until 2027-03-01 16:00:00 UTC, in 7h$/],
    ["2027-03-01T15:59:56.999999999Z", 0n, /is open/],
    ["2027-03-01T15:29:56Z", 30n, /is open/],
  ])("is open at %s with a runway of %i minutes", async (time, minutes, reason) => {
    expect(await judge(HOURS, time, { runway: minutes * MINUTE })).toEqual({
      kind: "open",
      reason: expect.stringMatching(reason),
    });
  });

  it.each([
    [
      "2027-03-01T08:00:00Z",
      0n,
      "03-01",
      /closed: the time is outside the window of 09:00 to 16:00. It opens at 2027-03-01 09:00:00 UTC, in 1h$/,
    ],
    [
      "2027-03-01T09:00:02.999999999Z",
      0n,
      "03-01",
      /known only to ±3s, and it may still be that the time is outside.*any moment now/,
    ],
    [
      "2027-03-01T15:59:57Z",
      0n,
      "03-02",
      /known only to ±3s, and from 2027-03-01 16:00:00 UTC on, the time is outside/,
    ],
    [
      "2027-03-01T15:45:00Z",
      30n,
      "03-02",
      /the runway is 30m, and from 2027-03-01 16:00:00 UTC on, the time is outside/,
    ],
    ["2027-03-01T15:29:57Z", 30n, "03-02", /the runway is 30m.*±3s/],
    ["2027-03-05T12:00:00Z", 0n, "03-08", /Friday/],
  ])("is closed at %s with a runway of %i minutes, until %s", async (time, minutes, day, reason) => {
    expect(await judge(HOURS, time, { runway: minutes * MINUTE })).toEqual({
      kind: "closed",
      until: at(`2027-${day}T09:00:00Z`),
      reason: expect.stringMatching(reason),
    });
  });
});

it.each([
  ["no keys", {}, 0n, "open"],
  ["interval, which plays no part", { interval: "24h" }, 0n, "open"],
  ["the day on which an overnight window opened", { start: "10pm", stop: "2am", days: "Mon" }, 0n, "open"],
  ["the day on which it closes", { start: "10pm", stop: "2am", days: "Tue" }, 0n, "closed"],
  ["days that touch", { days: "Tue-Thu" }, 60n, "open"],
  ["a break in the runway", { except: { from: "2027-03-02 02:00", to: "2027-03-02 02:01" } }, 2n, "closed"],
  ["start_after ahead", { start_after: "2027-04-01" }, 0n, "closed"],
  ["stop_after behind", { stop_after: "2027-03-01" }, 0n, "never"],
  ["a freeze with no end", { except: { from: "2027-03-01" } }, 0n, "never"],
  ["a runway longer than any window", HOURS, 7n, "never"],
])("at 1 AM on a Tuesday, with %s", async (_, source, hours, kind) => {
  expect((await judge(source, "2027-03-02T01:00:00Z", { runway: hours * HOUR })).kind).toBe(kind);
});

it("is open exactly when every second from earliest to the runway's end is", async () => {
  const source = { start: "00:02", stop: "00:20", except: { from: "00:10", to: "00:11" } };
  const isOpen = (second) => second >= 120 && second < 1200 && !(second >= 600 && second < 660);
  const gate = await gateOf(source);
  const midnight = at("2027-03-01T00:00:00Z");
  fc.assert(
    fc.property(fc.nat(1300), fc.nat(70), fc.nat(300), (second, radius, runway) => {
      const reading = readingAt(midnight + BigInt(second) * SECOND, BigInt(radius) * SECOND);
      const needed = Array.from({ length: 2 * radius + runway + 1 }, (_, index) => second - radius + index);
      const { kind, reason } = judgeGate({ ...gate, runway: BigInt(runway) * SECOND }, reading);
      expect(kind === "open").toBe(needed.every(isOpen));
      expect(reason).not.toContain("undefined");
    }),
    { numRuns: 1000 },
  );
});

it("never opens by the host's clock", async () => {
  const noon = readingAt(at("2027-03-01T12:00:00Z"));
  const readings = [noon, readingAt(at("2027-03-01T20:00:00Z")), { ...noon, signers: [] }];
  const kinds = (gate) => readings.map((reading) => judgeGate(gate, reading).kind);
  expect(kinds(await gateOf(HOURS))).toEqual(["open", "closed", "never"]);
});

it("stays closed, and does not give up, where an edit of its calendar could open it", async () => {
  const noon = readingAt(at("2027-03-01T12:00:00Z"));
  const withoutCalendars = (await gateOf(HOURS)).openTime;
  const frozen = await gateOf({ ...HOURS, except: { from: "2027-01-01", reason: "incident" } });
  expect(judgeGate({ ...frozen, withoutCalendars }, noon)).toEqual({
    kind: "closed",
    reason: expect.stringMatching(/^the gate is closed until its calendar is edited: .*incident/),
    until: END_OF_TIME,
  });
  expect(judgeGate({ ...frozen, withoutCalendars, runway: 20n * HOUR }, noon).kind).toBe("never");
});

it("is closed for as long as its freezes are unknown", () => {
  expect(unknownFreezes(new Error("a.example is down."))).toEqual({
    kind: "closed",
    reason: "the gate is closed while its freezes are unknown: a.example is down",
    until: END_OF_TIME,
  });
});

it("takes a version for old enough only once the earliest possible time says so", () => {
  const soak = { since: at("2027-03-01T12:00:00Z"), minAge: HOUR, zone: UTC };
  const sure = readingAt(at("2027-03-01T13:00:03Z"));
  expect(judgeAge(soak, sure).kind).toBe("open");
  expect(judgeAge(soak, readingAt(sure.estimate - 1n))).toMatchObject({
    kind: "closed",
    until: soak.since + HOUR,
  });
  expect(judgeAge(soak, { ...sure, signers: [] }).kind).toBe("never");
});

it.each([
  [{}, "12:00:00", 0n, /^the gate is open with no end in sight$/],
  [HOURS, "09:00:00", 0n, /It opens at 2027-03-01 09:00:00 UTC, any moment now$/],
  [HOURS, "08:59:57", 0n, /^the gate is closed: the time is known only to ±3s, and it may still be/],
  [HOURS, "15:59:58", 0n, /^the gate is closed: the time is known only to ±3s, and from/],
  [HOURS, "15:30:02", 30n, /^the gate is closed: the runway is 30m, the time is known only to ±3s, and from/],
  [HOURS, "15:30:03", 30n, /^the gate is closed: the runway is 30m, and from/],
  [HOURS, "12:00:00", 480n, /^the gate will never open for a runway of 8h, give or take 3s: \w/],
  [{ stop_after: "2027-01-01" }, "12:00:00", 0n, /^the gate will never open: .*stop_after/],
])(
  "gives only the reasons that hold, for %j at %s with a runway of %i minutes",
  async (source, time, minutes, reason) => {
    expect((await judge(source, `2027-03-01T${time}Z`, { runway: minutes * MINUTE })).reason).toMatch(reason);
  },
);

it("says how old a version is to be, and when", () => {
  const soak = { since: at("2027-03-01T12:00:00Z"), minAge: HOUR, zone: UTC };
  const [young, old] = [soak.since, soak.since + 2n * HOUR].map((time) => readingAt(time));
  expect([young, old, { ...old, signers: [] }].map((reading) => judgeAge(soak, reading).reason)).toEqual([
    "the version will be 1h old at 2027-03-01 13:00:00 UTC, in 1h",
    "the version is at least 1h old",
    "the time comes from the host's clock, and is not verified",
  ]);
});
