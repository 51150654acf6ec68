// Runs the real gate and the real `min_age`, each close to the moment at which it must open or close.
import { passGate, soak } from "../../src/resource/gate/hold.ts";
import { parseSource } from "../../src/resource/source.ts";
import { newVersion } from "../../src/resource/version.ts";
import { UTC } from "../../src/time/calendar.ts";
import { formatDuration } from "../../src/time/duration.ts";
import { type Duration, END_OF_TIME, HOUR, type Instant, MINUTE, SECOND } from "../../src/time/instant.ts";
import { formatRfc3339 } from "../../src/time/rfc3339.ts";
import { clockKeys } from "./scenario.ts";
import { runStep, type Step } from "./worker.ts";
import type { World } from "./world.ts";

/** Its output says that it passed. */
export interface Build extends Step<true> {
  readonly kind: "gate" | "min_age";
  readonly waits: boolean;
  /** By the truth, it may pass from the first of these until just before the second. */
  readonly mayPass: readonly [Instant, Instant];
  readonly abortAt: Instant;
}

/** The step's `timeout`, from the edge. */
const PATIENCE: Duration = 2n * MINUTE;

const date = (instant: Instant): string => formatRfc3339(instant, UTC);
const timeOfDay = (instant: Instant): string => date(instant).slice(11, 16);

/** Lets time pass until a little before `edge`, or just after it. */
function approach({ dice, machine }: World, edge: Instant): void {
  const lead = dice.pick([SECOND, 3n * SECOND, 3n * SECOND, 15n * SECOND, 5n * MINUTE]);
  machine.runUntil(edge - dice.between(-lead / 5n, lead));
}

async function runGate(world: World, open: Instant): Promise<Build> {
  const { scenario, dice, trace } = world;
  const close = open + dice.pick([5n, 20n]) * MINUTE;
  const runway = dice.pick([0n, 45n * SECOND, 3n * MINUTE]);
  const gate = dice.pick(["wait", "fail"] as const);
  const freezes = [
    { from: date(open - HOUR), to: date(open) },
    { from: date(close), to: date(close + HOUR) },
  ];
  const keys = dice.pick([{ start: timeOfDay(open), stop: timeOfDay(close) }, { except: freezes }]);
  const source = parseSource({ ...keys, ...clockKeys(scenario) }, {});
  const mayPass = [open, close - runway] as const;
  const goal = dice.pick(mayPass);
  approach(world, goal);
  trace?.(`gate: ${gate}, open from ${date(open)} to ${date(close)}, runway ${formatDuration(runway)}`);
  const abortAt = goal + PATIENCE;
  const step = await runStep({ ...world, goal }, abortAt, async (worker) => {
    await passGate(source, { gate, runway }, ".", worker);
    return true as const;
  });
  return { ...step, kind: "gate", waits: gate === "wait", mayPass, abortAt };
}

async function runSoak(world: World, goal: Instant): Promise<Build> {
  const minAge = world.dice.pick([10n * MINUTE, 2n * HOUR]);
  const source = parseSource(clockKeys(world.scenario), {});
  approach(world, goal);
  world.trace?.(`min_age, until ${date(goal)}`);
  const abortAt = goal + PATIENCE;
  const step = await runStep({ ...world, goal }, abortAt, async (worker) => {
    await soak(source, newVersion(goal - minAge, UTC), minAge, worker);
    return true as const;
  });
  return { ...step, kind: "min_age", waits: true, mayPass: [goal, END_OF_TIME], abortAt };
}

export function runBuild(world: World): Promise<Build> {
  const { dice, machine } = world;
  const soon = machine.truth - (machine.truth % MINUTE) + 6n * MINUTE;
  return dice.chance(0.7) ? runGate(world, soon) : runSoak(world, soon);
}
