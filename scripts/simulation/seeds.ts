// Runs seed after seed, and counts how often each promise was put to the test, and how often broken.
import { UTC } from "../../src/time/calendar.ts";
import { formatRfc3339 } from "../../src/time/rfc3339.ts";
import { runBuild } from "./builds.ts";
import { runChecks } from "./checks.ts";
import { seedDice } from "./dice.ts";
import { drawScenario } from "./draw-scenario.ts";
import { Machine } from "./machine.ts";
import { runMeasurements } from "./measurements.ts";
import { holdBuild } from "./promises/builds.ts";
import type { Hold } from "./promises/conditions.ts";
import { fallbackJudge } from "./promises/fallback.ts";
import { loadJudges } from "./promises/load.ts";
import { holdMeasurement, holdProbe, holdProof } from "./promises/manners.ts";
import { holdReading } from "./promises/reading.ts";
import { versionJudge } from "./promises/versions.ts";
import type { Scenario } from "./scenario.ts";
import { type Asking, isAsking } from "./worker.ts";
import type { World } from "./world.ts";

export interface Score {
  /** How often its conditions were met, and in how many seeds. */
  tested: number;
  seeds: number;
  broken: number;
  readonly brokenBy: Set<number>;
}

export interface Report {
  readonly totals: {
    [what in "seeds" | "checks" | "builds" | "measurements" | "probes" | "requests" | "versions"]: number;
  };
  readonly promises: Map<string, Score>;
}

export function emptyReport(): Report {
  const totals = { seeds: 0, checks: 0, builds: 0, measurements: 0, probes: 0, requests: 0, versions: 0 };
  return { totals, promises: new Map() };
}

export function brokenPromises({ promises }: Report): string[] {
  return [...promises].flatMap(
    ([
      promise,
      {
        brokenBy: [seed],
      },
    ]) =>
      seed === undefined ? [] : `Broken: ${promise}. Replay it with: npm run simulate -- --seed ${seed}`,
  );
}

async function runWorld(world: World, { totals }: Report, hold: Hold): Promise<void> {
  const { measurements = 0, builds = 0 } = world.scenario;
  const judgeAsking = (asking: Asking): void => {
    totals[`${asking.kind}s`]++;
    totals.requests += asking.requests.length;
    const judges = asking.kind === "probe" ? [holdProbe] : [holdMeasurement, holdReading];
    for (const judge of judges) judge(asking, hold);
  };

  const judges = [versionJudge(hold), fallbackJudge(hold), ...loadJudges(world.scenario, hold)];
  await runChecks(world, (check) => {
    totals.checks++;
    totals.versions += check.output?.length ?? 0;
    check.story.filter(isAsking).forEach(judgeAsking);
    for (const judge of judges) judge(check);
  });

  for (let done = 0; done < builds; done++) {
    const build = await runBuild(world);
    totals.builds++;
    build.story.filter(isAsking).forEach(judgeAsking);
    holdBuild(build, hold);
  }

  runMeasurements(world, measurements, {
    asking: judgeAsking,
    proof: (proof, measured) => holdProof(proof, measured, hold),
  });
}

interface Replay {
  /** In place of what the seed would draw. */
  readonly scenario?: Scenario;
  readonly print?: (line: string) => void;
}

export async function runSeed(
  seed: number,
  report: Report,
  { print, ...replay }: Replay = {},
): Promise<void> {
  const dice = seedDice(seed);
  const scenario = replay.scenario ?? drawScenario(dice);
  const machine = new Machine(scenario.start, scenario.wallError);
  machine.slew(dice.pick(scenario.rates));
  const trace =
    print &&
    ((line: string) => print(`${formatRfc3339(machine.truth, UTC).slice(5, 23).padEnd(18)}  ${line}`));
  const met = new Set<string>();
  const hold: Hold = (promise, kept) => {
    const score = report.promises.get(promise) ?? { tested: 0, seeds: 0, broken: 0, brokenBy: new Set() };
    if (!met.has(promise)) {
      met.add(promise);
      score.seeds++;
      report.promises.set(promise, score);
    }
    score.tested++;
    if (kept) return;
    trace?.(`BROKEN: ${promise}`);
    score.broken++;
    score.brokenBy.add(seed);
  };
  report.totals.seeds++;
  try {
    await runWorld({ scenario, dice, machine, trace }, report, hold);
  } catch (cause) {
    throw new Error(`Seed ${seed} has crashed: ${cause instanceof Error ? cause.stack : cause}`, { cause });
  }
}

/** Seeds from `first` on, until `isDone`. */
export async function runSeeds(first: number, isDone: (report: Report) => boolean): Promise<Report> {
  const report = emptyReport();
  while (!isDone(report)) await runSeed(first + report.totals.seeds, report);
  return report;
}
