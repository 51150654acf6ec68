import { expect, it } from "vitest";
import { brokenPromises, emptyReport, runSeed, runSeeds } from "../../scripts/simulation/seeds.ts";

const SEEDS = 400;
const PROMISES = 42;

it(`keeps every promise through ${SEEDS} seeds, and puts each to the test`, async () => {
  const report = await runSeeds(
    1,
    (soFar) => soFar.totals.seeds >= SEEDS || brokenPromises(soFar).length > 0,
  );
  expect(brokenPromises(report)).toEqual([]);
  expect([...report.promises].filter(([, { tested }]) => tested < 10)).toEqual([]);
  expect(report.promises.size).toBe(PROMISES);
}, 600_000);

it("replays a seed line for line", async () => {
  const replay = async (seed) => {
    const lines = [];
    await runSeed(seed, emptyReport(), { print: (line) => lines.push(line) });
    return lines;
  };
  expect(await replay(7)).toEqual(await replay(7));
  expect(await replay(7)).not.toEqual(await replay(8));
});
