import { describe, expect, it } from "vitest";
import { ELEVEN } from "../../scripts/simulation/scenario.ts";
import { TIMERS } from "../../scripts/simulation/timers.ts";
import { DAY, MINUTE, SECOND } from "../../src/time/instant.ts";
import { run, SILENT, servers } from "./run.ts";

const after = (minutes, ...groups) => ({ at: ELEVEN + (minutes - 2n) * MINUTE, servers: servers(...groups) });
const count = (lines, text) => lines.filter((line) => line.includes(text)).length;

it.each([900n, 917n, 1100n])("a one-minute window is not lost to a clock that runs at %i‰", async (rate) => {
  const scenario = {
    timer: TIMERS.shortWindow,
    start: ELEVEN - 14n * MINUTE,
    length: 16n * MINUTE,
    rates: [rate],
  };
  const { tested } = await run(scenario, 20);
  expect(tested("no turn is lost")).toBeGreaterThan(10);
});

it("a slow resolver only delays a measurement", async () => {
  expect((await run({ servers: servers([3, { named: true }]), dns: 7n * SECOND })).versions).toBe(1);
});

it("a proxy carries a check where nothing else leads out, with no DNS", async () => {
  const list = servers([3, { named: true, hasTcp: true }]);
  expect((await run({ servers: list, dns: "dead", behindProxy: true })).versions).toBe(1);
});

it.each(["closed", "no-route"])(
  "the check after an outage passes where each first address is %s",
  async (defect) => {
    const traits = { named: true, addresses: [{ family: 4, defect }, { family: 4 }] };
    const { lines } = await run({
      servers: servers([7, { ...traits, ...SILENT }]),
      changes: [after(1n, [7, traits])],
    });
    expect(count(lines, "error:")).toBe(1);
  },
);

describe("the fallback", () => {
  const scenario = { timer: TIMERS.everyMinute, settings: { fallback: "host" }, length: 8n * MINUTE };

  it("is refused once a check has found the host a day ahead", async () => {
    const { lines, tested } = await run({ ...scenario, wallError: DAY, changes: [after(1n, [7, SILENT])] });
    expect(tested("found wrong earlier")).toBeGreaterThan(3);
    expect(count(lines, "not verified")).toBe(0);
  });

  it("is refused after one reply, too few to agree, has found the same", async () => {
    const changes = [after(1n, [7, SILENT])];
    const { lines } = await run({
      ...scenario,
      servers: servers([1, {}], [6, SILENT]),
      wallError: DAY,
      changes,
    });
    expect(count(lines, "not verified")).toBe(0);
  });

  it("is refused though two liars side with the host's clock against that one reply", async () => {
    const { lines, tested } = await run({
      ...scenario,
      servers: servers([1, {}], [2, { lie: DAY }], [4, SILENT]),
      wallError: DAY,
      changes: [after(1n, [7, SILENT])],
    });
    expect(tested("found wrong earlier")).toBeGreaterThan(3);
    expect(count(lines, "not verified")).toBe(0);
  });

  it("is not barred by a reply that was outvoted", async () => {
    const list = servers([2, { lie: DAY }], [5, {}]);
    const { tested } = await run({ ...scenario, servers: list, changes: [after(2n, [7, SILENT])] }, 5);
    expect(tested("the fallback applies")).toBeGreaterThan(15);
  });

  it("applies again once an agreed measurement has replaced a liar's mark", async () => {
    const changes = [after(1n, [7, {}]), after(5n, [7, SILENT])];
    const { tested } = await run(
      { ...scenario, servers: servers([1, { lie: DAY }], [6, SILENT]), changes },
      3,
    );
    expect(tested("the fallback applies")).toBeGreaterThan(3);
  });
});
