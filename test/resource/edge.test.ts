import fc from "fast-check";
import { expect, it } from "vitest";
import { decide } from "../../src/resource/edge.ts";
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
