// Runs seed after seed, and counts how often each promise was put to the test.
import { runScenario, type Totals } from "./checks.ts";
import { diceOf } from "./dice.ts";
import { drawScenario, type Scenario } from "./scenario.ts";

export interface Report extends Totals {
  seeds: number;
  readonly tested: Map<string, number>;
}

export function emptyReport(): Report {
  return { seeds: 0, checks: 0, measurements: 0, probes: 0, requests: 0, versions: 0, tested: new Map() };
}

interface Replay {
  /** In place of what the seed would draw. */
  readonly scenario?: Scenario;
  readonly trace?: (line: string) => void;
}

/** Throws at the first promise that is broken. */
export async function runSeed(
  seed: number,
  report: Report,
  { scenario, trace }: Replay = {},
): Promise<Report> {
  const dice = diceOf(seed);
  const hold = (promise: string, kept: boolean): void => {
    if (!kept) throw new Error(`Broken: ${promise}. Replay it with: npm run simulate -- --seed ${seed}`);
    report.tested.set(promise, (report.tested.get(promise) ?? 0) + 1);
  };
  report.seeds++;
  await runScenario(scenario ?? drawScenario(dice), dice, { hold, totals: report, trace });
  return report;
}

/** Seeds from `first` on, until they have made so many full measurements. */
export async function runSeeds(measurements: number, first = 1): Promise<Report> {
  const report = emptyReport();
  while (report.measurements < measurements) await runSeed(first + report.seeds, report);
  return report;
}
