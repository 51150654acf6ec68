// Runs the real `check`, minute after minute, as Concourse would.
import { check } from "../../src/resource/check.ts";
import { parseSource, type Source } from "../../src/resource/source.ts";
import { newVersion, parseTypedTime } from "../../src/resource/version.ts";
import { UTC } from "../../src/time/calendar.ts";
import { HOUR, type Instant, MINUTE, SECOND } from "../../src/time/instant.ts";
import { clockKeys, inSeconds, isSameList, type Scenario } from "./scenario.ts";
import { runStep, type Step } from "./worker.ts";
import { disturb, type World } from "./world.ts";

/** Its output is the new versions. */
export interface Check extends Step<Instant[]> {
  readonly previous: Instant;
}

/** The longest wait between two checks that was seen on a cluster with the default check rate. */
const LONGEST_GAP = 87n * SECOND;

function sourceFor(scenario: Scenario): Source {
  const { punctual, backlog } = scenario.settings;
  return parseSource(
    { ...scenario.timer.source, ...clockKeys(scenario), punctual: inSeconds(punctual), backlog },
    {},
  );
}

async function runCheck(world: World, source: Source, previous: Instant): Promise<Check> {
  const { scenario, machine, trace } = world;
  trace?.("check");
  const goal = scenario.timer.nextTurn(previous, machine.truth);
  const step = await runStep({ ...world, goal }, machine.truth + HOUR, async (worker) => {
    const versions = await check({ source, version: newVersion(previous, UTC) }, worker, machine.files);
    return versions.slice(1).map(({ time }) => parseTypedTime(time, UTC));
  });
  return { ...step, previous };
}

export async function runChecks(first: World, judge: (check: Check) => void): Promise<void> {
  const { dice, machine, trace } = first;
  const { start, length, changes = [], longestGap = LONGEST_GAP } = first.scenario;
  let world = first;
  let source = sourceFor(first.scenario);
  let previous: Instant = start - (start % (10n * MINUTE));
  while (machine.truth < start + length) {
    const { servers } = changes.findLast(({ at }) => at <= machine.truth) ?? first.scenario;
    if (servers !== world.scenario.servers) {
      trace?.("the servers change");
      const scenario = { ...world.scenario, servers };
      if (!isSameList(scenario, world.scenario)) source = sourceFor(scenario);
      world = { ...world, scenario };
    }
    const done = await runCheck(world, source, previous);
    judge(done);
    previous = done.output?.at(-1) ?? previous;
    machine.runUntil(machine.truth + dice.between(MINUTE, longestGap));
    disturb(world);
  }
}
