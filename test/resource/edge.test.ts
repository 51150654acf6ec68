import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { decide, isOverdue, napBefore } from "../../src/resource/edge.ts";
import { SECOND } from "../../src/time/instant.ts";
import { at, timer } from "../support/time.ts";

const NINE = at("2027-01-04T09:00:00Z");
const { schedule } = await timer({ start: "9:00", stop: "9:01" });
const reading = (earliest: bigint, latest: bigint) => ({ at: 0n, earliest, estimate: earliest, latest });

it.each([
  [-10n, -1n, "idle"],
  [-10n, 0n, "fire"],
  [-30n, 5n, "fire"],
  [-31n, 5n, "uncertain"],
  [0n, 6n, "fire"],
  [59n, 65n, "fire"],
  [60n, 66n, "idle"],
])("from %i s to %i s after the window opens: %s", (earliest, latest, kind) => {
  const decision = decide(schedule, undefined, reading(NINE + earliest * SECOND, NINE + latest * SECOND));
  expect(decision.kind).toBe(kind);
});

it("loses no turn: a check that is truly in the window fires", () => {
  const upTo = (seconds: bigint) => fc.bigInt(0n, seconds * SECOND - 1n);
  fc.assert(
    fc.property(upTo(60n), upTo(20n), upTo(20n), (into, before, after) => {
      const { kind, turn } = decide(schedule, undefined, reading(NINE + into - before, NINE + into + after));
      return kind === "fire" && turn.at >= NINE && turn.at <= NINE + into;
    }),
  );
});

describe("with punctual", () => {
  const MILLI = SECOND / 1000n;
  /** In milliseconds after the window opens. */
  const around = (estimate, before = 3000n, after = before) => ({
    at: 0n,
    earliest: NINE + (estimate - before) * MILLI,
    estimate: NINE + estimate * MILLI,
    latest: NINE + (estimate + after) * MILLI,
  });

  it.each([
    ["4 s before the turn", around(-4000n), 100n, "fire"],
    ["any sooner", around(-4001n), 100n, "idle"],
    ["sooner, by a reading that reaches the turn", around(-9000n, 9000n), 100n, "fire"],
    ["a short punctual before the turn", around(-2000n, 0n), 2n, "fire"],
    ["sooner than a short punctual", around(-2001n, 0n), 2n, "idle"],
    ["with 30 s of doubt on top of the 4 s", around(-4000n, 30_000n), 10n, "fire"],
    ["with more doubt", around(-4000n, 30_001n), 10n, "uncertain"],
    ["with doubt as long as punctual on top of the 4 s", around(-4000n, 100_000n), 100n, "fire"],
    ["with more doubt than that", around(-4000n, 100_001n), 100n, "uncertain"],
  ])("a check that measures %s", (_, now, punctual, kind) => {
    expect(decide(schedule, undefined, now, punctual * SECOND).kind).toBe(kind);
  });

  it.each([
    ["ends at the turn", around(-60_000n), 100n, 0, 60_000n],
    ["or up to 4 s before it", around(-60_000n), 100n, 1, 56_000n],
    ["or anywhere between", around(-60_000n), 100n, 0.3, 58_800n],
    ["leads by no more than punctual", around(-2000n, 0n), 2n, 0.5, 1000n],
    ["is never negative", around(-1000n, 0n), 100n, 1, 0n],
    ["ends by 30 s after the turn on the slowest clock", around(-500_000n), 600n, 0, 474_300n],
    ["may be as long as punctual", around(-100_000n), 100n, 0, 100_000n],
  ])("a nap %s", (_, now, punctual, random, millis) => {
    expect(napBefore({ at: NINE }, now, punctual * SECOND, random)).toBe(millis * MILLI);
  });

  it("there is no nap toward a turn that is further off, or that never comes", () => {
    expect(napBefore({ at: NINE }, around(-100_001n), 100n * SECOND, 0)).toBeUndefined();
    expect(napBefore(undefined, around(0n), 100n * SECOND, 0)).toBeUndefined();
  });

  it.each([
    [7999n, false],
    [8000n, true],
  ])("a version is overdue once it has surely been due for 5 s: at %i ms, %s", (estimate, expected) => {
    expect(isOverdue(schedule, NINE - 86_400n * SECOND, around(estimate))).toBe(expected);
  });

  it("a timer that never fires again is not overdue", () => {
    expect(isOverdue(() => undefined, NINE, around(0n))).toBe(false);
  });
});

it("a timer that never fires again is idle", () => {
  expect(decide(() => undefined, NINE, reading(NINE, NINE))).toEqual({ kind: "idle", turn: undefined });
});
