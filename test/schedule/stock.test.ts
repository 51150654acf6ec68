import { describe, expect, it } from "vitest";
import { versionForTurn } from "../../src/schedule/turn.ts";
import { stockRows } from "../support/data.ts";
import { at, timer } from "../support/time.ts";

describe("stock's verdicts", () => {
  it.each(stockRows("verdicts"))("are repeated exactly (%#)", async ({ source, previous, now, due }) => {
    const { schedule } = await timer(source);
    const since = previous === null ? undefined : at(previous);
    const turn = schedule(since, at(now));
    expect(turn.at === at(now)).toBe(due);
    // The moment that it names is the first at which it is due.
    expect(schedule(since, turn.at).at).toBe(turn.at);
    if (!due) expect(schedule(since, turn.at - 1n).at).toBe(turn.at);
  });
});

it("counts an interval to the nanosecond", async () => {
  const { check } = await timer({ interval: "1h" });
  expect(check("2027-01-01T00:00:00.000000002Z", "2027-01-01T01:00:00.000000001Z")).toBeUndefined();
  expect(check("2027-01-01T00:00:00.000000002Z", "2027-01-01T01:00:00.000000002Z")).toBe(
    "2027-01-01T01:00:00.000000002Z",
  );
});

it.each(["0s", "-5m"])(
  "with an interval of %s, still waits until the previous version has passed",
  async (interval) => {
    const { schedule } = await timer({ interval });
    expect(schedule(at("2027-01-01T00:01:00Z"), at("2027-01-01T00:00:00Z")).at).toBe(
      at("2027-01-01T00:01:00.000000001Z"),
    );
  },
);

it.each([
  [{}, "2027-01-01T23:59:59.999999999Z"],
  [{ start: "23:00", stop: "23:59" }, "2027-01-01T23:58:59.999999999Z"],
  [{ start: "23:00", stop: "1:00", days: ["Friday"] }, "2027-01-01T23:59:59.999999999Z"],
])("caps the version of %j, so that it does not use up the next turn", async (source, cap) => {
  const { schedule } = await timer(source);
  expect(versionForTurn(schedule(undefined, at("2027-01-01T23:58:58Z")), at("2027-01-02T00:00:01Z"))).toBe(
    at(cap),
  );
});

it("has no turn after the year 9999", async () => {
  expect((await timer({ interval: "48h" })).schedule(at("9999-12-31T00:00:00Z"), 0n)).toBeUndefined();
});

describe("clock changes", () => {
  const berlin = (start, stop, more = {}) => timer({ start, stop, location: "Europe/Berlin", ...more });

  it("moves a window in the skipped hour to its end, and leaves it 30 minutes", async () => {
    const { coming, check } = await berlin("2:00 AM", "3:00 AM");
    expect(coming("2027-03-27T12:00:00Z", 2)).toEqual([
      "2027-03-28T03:00:00+02:00",
      "2027-03-29T02:00:00+02:00",
    ]);
    expect(check(null, "2027-03-28T03:29:59+02:00")).toBeDefined();
    expect(check(null, "2027-03-28T03:30:00+02:00")).toBeUndefined();
  });

  it("leaves a short window its usual length", async () => {
    const { check } = await berlin("2:10", "2:15");
    expect(check(null, "2027-03-28T03:04:59+02:00")).toBeDefined();
    expect(check(null, "2027-03-28T03:05:00+02:00")).toBeUndefined();
  });

  it("opens a window in the repeated hour on its first pass alone", async () => {
    const { coming, check } = await berlin("2:15", "2:45");
    expect(coming("2027-10-30T12:00:00Z", 2)).toEqual([
      "2027-10-31T02:15:00+02:00",
      "2027-11-01T02:15:00+01:00",
    ]);
    expect(check(null, "2027-10-31T02:20:00+01:00")).toBeUndefined();
  });

  it.each(["23:45", "0:15"])(
    "keeps a day's window until %s when a gap moves it past midnight",
    async (stop) => {
      const { coming } = await timer({
        start: "23:15",
        stop,
        days: ["Saturday"],
        location: "America/Nuuk",
      });
      expect(coming("2027-03-27T12:00:00Z", 1)).toEqual(["2027-03-28T00:00:00-01:00"]);
    },
  );
});
