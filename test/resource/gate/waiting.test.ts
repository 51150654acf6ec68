import fc from "fast-check";
import { expect, it } from "vitest";
import { Failure } from "../../../src/input/failure.ts";
import { judgeGate } from "../../../src/resource/gate/ruling.ts";
import { waitOut } from "../../../src/resource/gate/waiting.ts";
import { DAY, HOUR, MINUTE, SECOND } from "../../../src/time/instant.ts";
import { at } from "../../support/time.ts";
import { gateOf, readingAt } from "./support.ts";

const OPENS = at("2027-03-08T09:00:00Z");
const mondays = await gateOf({ start: "9:00", stop: "9:05", days: "Mon" });

/** Waits in virtual time. `slept` says how much true time a sleep takes, and `error` how far a reading is off. */
async function wait(
  from,
  { gate = mondays, slept = (ticks) => ticks, isDown = (_) => false, error = () => 0n } = {},
) {
  const run = { now: from, tick: 0n, measured: [], reports: [], warnings: [] };
  const { ruling } = await waitOut(async () => ({ judge: (reading) => judgeGate(gate, reading) }), {
    measure: async () => {
      if (run.measured.push(run.now) > 5000) throw new Error("it never ends");
      if (isDown(run.now)) throw new Failure("no quorum\nadvice", "no-quorum");
      return { ...readingAt(run.now + error()), at: run.tick };
    },
    tick: () => run.tick,
    sleep: async (ticks) => {
      run.tick += ticks;
      run.now += slept(ticks);
    },
    report: (text) => run.reports.push(text),
    warn: (text) => run.warnings.push(text),
  });
  return { ...run, ruling };
}

it("passes an open gate, and fails one that will never open, on one measurement", async () => {
  const over = await gateOf({ stop_after: "2027-01-01" });
  const now = OPENS + MINUTE;
  expect(await wait(now)).toMatchObject({ ruling: { kind: "open" }, now, measured: [now], reports: [] });
  expect(await wait(now, { gate: over })).toMatchObject({ ruling: { kind: "never" }, now, measured: [now] });
});

it("is never early, and at most 20 s late, on a clock that runs up to 10% fast or slow", async () => {
  const errors = fc.array(fc.bigInt(-3n * SECOND, 3n * SECOND), { minLength: 1 });
  await fc.assert(
    fc.asyncProperty(fc.bigInt(0n, 2n * DAY), fc.bigInt(90n, 110n), errors, async (ahead, rate, offsets) => {
      let count = 0;
      const error = () => offsets[count++ % offsets.length];
      const { now, measured } = await wait(OPENS - ahead, { slept: (ticks) => (ticks * 100n) / rate, error });
      expect(now).toBeGreaterThanOrEqual(OPENS);
      expect(now).toBeLessThan(OPENS + 20n * SECOND);
      expect(measured.at(-1)).toBe(now);
    }),
  );
});

it("measures and reports twice an hour, and a few times more at the end", async () => {
  const { measured, reports } = await wait(OPENS - DAY);
  expect(measured.length).toBeGreaterThan(48);
  expect(measured.length).toBeLessThan(54);
  expect(reports).toHaveLength(measured.length - 1);
  expect(reports[0]).toMatch(/^the build waits.*It opens at 2027-03-08 09:00:00 UTC, in 1d$/);
});

it("waits for the next window if the machine was paused through this one", async () => {
  const pauses = [HOUR];
  const { now } = await wait(OPENS - 10n * SECOND, { slept: (ticks) => ticks + (pauses.pop() ?? 0n) });
  expect((now - OPENS) / MINUTE).toBe((7n * DAY) / MINUTE);
});

it("rides out failures, backs off to four tries an hour, and passes on none of them", async () => {
  const gate = await gateOf({ start_after: "2027-03-08 09:00" });
  const isDown = (now) => now > OPENS - MINUTE && now < OPENS + DAY;
  const { now, measured, warnings } = await wait(OPENS - HOUR, { gate, isDown });
  expect(now - (OPENS + DAY)).toSatisfy((late) => late >= 0n && late <= 15n * MINUTE);
  expect(measured.filter(isDown).length).toBeLessThan(96 + 10);
  expect(warnings.slice(0, 2)).toEqual([
    expect.stringMatching(/again in 5s: no quorum\nadvice$/),
    expect.stringMatching(/again in 10s: no quorum$/),
  ]);
});

it("does not wait for a mistake to mend itself", async () => {
  const isDown = () => {
    throw new Failure("the list is empty");
  };
  await expect(wait(OPENS, { isDown })).rejects.toThrow("the list is empty");
});

/** Waits from time 0, with exact readings. Look number `n` finds the gate closed until `untils[n]`, or the last of them. */
async function script(untils, { lookAgainIn = undefined, shortfall = 0n } = {}) {
  const run = { tick: 0n, events: [], judged: [] };
  const note = (event) => run.events.push(`${event} ${Number(run.tick / 1_000_000n) / 1000}`);
  const look = async () => {
    const until = untils.length > 1 ? untils.shift() : untils[0];
    note("look");
    const judge = (reading) => {
      run.judged.push([reading.earliest, reading.estimate, reading.latest].map((bound) => bound - run.tick));
      return reading.earliest >= until ? { kind: "open" } : { kind: "closed", until };
    };
    return { judge, lookAgainIn };
  };
  await waitOut(look, {
    measure: async () => note("measure") && { ...readingAt(run.tick, 0n), at: run.tick },
    tick: () => run.tick,
    sleep: async (ticks) => {
      run.tick += ticks - shortfall;
    },
    report: () => {},
  });
  return { ...run, events: run.events.slice(2).join(", ") };
}

it.each([
  ["a second at the least", 1n, "look 1, measure 1"],
  ["30 s in one piece", 30n * SECOND, "look 33, measure 33"],
  [
    "short of a moment that is further off",
    31n * SECOND,
    "look 27.9, measure 27.9, look 31.31, measure 31.31",
  ],
])("sleeps for %s", async (_, until, events) => {
  expect((await script([until])).events).toBe(events);
});

it("looks once after a sleep that ends a little early", async () => {
  const { events } = await script([31n * SECOND], { shortfall: 1_000_000n });
  expect(events).toMatch(/^look 27.899, measure 27.899, /);
});

it("measures at once, with no second look, when a look brings the measurement forward to now", async () => {
  const { events, judged } = await script([HOUR, 100n * SECOND], { lookAgainIn: 90n * SECOND });
  expect(events).toBe("look 90, measure 90, look 101, measure 101");
  // Between measurements, the wait is planned as if the clock were exact.
  expect(judged[1]).toEqual([0n, 0n, 0n]);
});
