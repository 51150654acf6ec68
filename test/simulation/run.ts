// Runs a scenario that a test has written out, under all the promises.
import { expect } from "vitest";
import { ELEVEN, type Scenario } from "../../scripts/simulation/scenario.ts";
import { emptyReport, runSeed } from "../../scripts/simulation/seeds.ts";
import { TIMERS } from "../../scripts/simulation/timers.ts";
import { MILLISECOND, MINUTE, SECOND } from "../../src/time/instant.ts";

/** Each group is a count, and what sets its servers apart. */
export const servers = (...groups) =>
  groups
    .flatMap(([count, traits]) => Array(count).fill(traits))
    .map((traits, index) => ({
      name: `s${index + 1}`,
      radius: 3n * SECOND,
      roundTrip: 50n * MILLISECOND,
      ...traits,
    }));

export const SILENT = { defect: "silent" };

export async function run(changes: Partial<Scenario>, seeds = 1) {
  const report = emptyReport();
  const lines = [];
  const scenario = {
    servers: servers([7, {}]),
    timer: TIMERS.daily,
    settings: {},
    start: ELEVEN - 2n * MINUTE,
    length: 5n * MINUTE,
    dns: 5n * MILLISECOND,
    wallError: 0n,
    rates: [1000n],
    ...changes,
  };
  for (let seed = 1; seed <= seeds; seed++)
    await runSeed(seed, report, { scenario, print: (line) => lines.push(line) });
  expect(lines.filter((line) => line.includes("BROKEN"))).toEqual([]);
  /** How often the promises whose words hold `text` were put to the test. */
  const tested = (text) =>
    [...report.promises].reduce(
      (sum, [promise, score]) => sum + (promise.includes(text) ? score.tested : 0),
      0,
    );
  const verdicts = new Set(lines.flatMap((line) => /measurement: (.*)/.exec(line)?.[1] ?? []));
  return { ...report.totals, tested, lines, verdicts: [...verdicts] };
}

/** Only measurements, with no checks. */
export const measure = (changes: Partial<Scenario>, measurements = 30) =>
  run({ ...changes, length: 0n, measurements });
