import { expect, it } from "vitest";
import { judgeGate } from "../../../src/resource/gate/ruling.ts";
import { waitOut } from "../../../src/resource/gate/waiting.ts";
import { DAY, HOUR, MINUTE, SECOND } from "../../../src/time/instant.ts";
import { at } from "../../support/time.ts";
import { gateOf, readingAt } from "./support.ts";

const OPENS = at("2027-03-08T09:00:00Z");
const HOURS = { start: "9:00", stop: "17:00" };
const usual = await gateOf(HOURS);
const frozen = await gateOf({ ...HOURS, except: { date: "2027-03-08", reason: "incident" } });

/** Waits in virtual time at a gate that is `gateAt(now)` at each look. */
async function wait(from, gateAt, { measuring = 0n, looking = 0n, rule = { lookAgainIn: MINUTE } } = {}) {
  const run = { now: from, events: [], measured: [], looked: [], reports: [] };
  const look = async (reading) => {
    expect(run.now).toSatisfy((now) => reading.earliest <= now && now <= reading.latest);
    if (run.looked.push(run.now) > 5000) throw new Error("it never ends");
    const gate = gateAt(run.now);
    run.events.push("look");
    run.now += looking;
    return { judge: (reading) => judgeGate(gate, reading), ...rule };
  };
  const ruled = await waitOut(look, {
    measure: async () => {
      run.events.push("measure");
      run.measured.push(run.now);
      run.now += measuring;
      return { ...readingAt(run.now), at: run.now };
    },
    tick: () => run.now,
    sleep: async (ticks) => {
      expect(ticks).toBeGreaterThanOrEqual(0n);
      run.events.push("sleep");
      run.now += ticks;
    },
    report: (text) => run.reports.push(text),
    warn: () => expect.unreachable(),
  });
  return { ...run, ...ruled };
}

it("looks every minute, and measures no more often than for a rule that cannot change", async () => {
  const live = await wait(OPENS - 5n * HOUR, () => usual);
  const fixed = await wait(OPENS - 5n * HOUR, () => usual, { rule: {} });
  expect([live.measured, live.reports]).toEqual([fixed.measured, fixed.reports]);
  const gaps = live.looked.slice(1).map((time, index) => time - live.looked[index]);
  expect(gaps.filter((gap) => gap > MINUTE)).toEqual([]);
  expect(gaps.length).toBeLessThan(300 + 20);
});

it("is held by a freeze that is added in the last second of the wait", async () => {
  const { now } = await wait(OPENS - HOUR, (now) => (now < OPENS + 2n * SECOND ? usual : frozen));
  expect((now - OPENS) / MINUTE).toBe(DAY / MINUTE);
});

it("reports a freeze that is added within a minute, and once", async () => {
  const added = OPENS - 55n * MINUTE;
  const { reports } = await wait(OPENS - HOUR, (now) =>
    now >= added && now < added + 10n * MINUTE ? frozen : usual,
  );
  expect(reports.filter((text) => text.includes("2027-03-09 09:00"))).toEqual([
    expect.stringMatching(/in 1d55m$/),
  ]);
});

it("passes within a minute of a freeze being lifted, for one more measurement", async () => {
  const lifted = OPENS + HOUR + 90n * SECOND;
  const { now, measured } = await wait(OPENS + HOUR, (now) => (now < lifted ? frozen : usual));
  expect([now, measured]).toEqual([OPENS + HOUR + 2n * MINUTE, [OPENS + HOUR, now]]);
});

it("does not look twice in a row, which a server's rate limit would refuse", async () => {
  const { events } = await wait(OPENS - 10n * SECOND, () => usual, { measuring: 3n * SECOND });
  expect(events).toEqual(["measure", "look", "sleep", "look", "measure"]);
});

it("looks again after a measurement that took more than a few seconds", async () => {
  const { events } = await wait(OPENS - 10n * SECOND, () => usual, { measuring: 4n * SECOND });
  expect(events).toEqual(["measure", "look", "sleep", "look", "measure", "look"]);
});

it("judges the moment at which a slow look ends, by when the gate may have closed", async () => {
  const { now } = await wait(OPENS + 8n * HOUR - 10n * SECOND, () => usual, { looking: 12n * SECOND });
  expect(now).toBeGreaterThan(OPENS + DAY);
});
