// Cunning liars. For each measurement or probe they agree on a lie and a moment. They know the true time, the host's
// clock, the settings, the honest servers' radii, and what the step is waiting for.
import { DAY, type Duration, type Instant, MILLISECOND, SECOND } from "../../src/time/instant.ts";
import { DEFAULTS } from "./scenario.ts";
import type { World } from "./world.ts";

export interface Plot {
  /** How far ahead of the truth the next of them signs. */
  readonly offset: () => Duration;
  readonly radius: Duration;
  /** They hold their replies back until then. Without it, they keep silent. */
  readonly answerAt: Instant | undefined;
}

const HAIR: Duration = 50n * MILLISECOND;

function chooseOffset({ scenario, dice, machine, goal = machine.truth }: World, radius: Duration): Duration {
  const side = dice.pick([1n, 1n, -1n]);
  const hostError = machine.now().wall - machine.truth;
  const witness = dice.pick(scenario.servers).radius;
  const aims = {
    /** Their span just touches an honest one, so that they join its group and pull a bound their way. */
    graze: side * (radius + witness * dice.pick([1n, 2n]) - HAIR),
    /** Their span just misses the truth. */
    nearMiss: side * (radius + dice.between(HAIR, 2n * SECOND)),
    /** The host's clock is just near enough to raise no doubt, or just too far. */
    besideHost: hostError + side * (radius + 10n * SECOND + dice.pick([-HAIR, SECOND, 3n * SECOND])),
    /** They bear out the host's clock, however wrong it is. */
    withHost: hostError,
    /** The awaited moment has passed, or is just about to. */
    atGoal: goal - machine.truth + dice.pick([radius + HAIR, 0n, -radius - SECOND]),
    farOff: side * 365n * DAY,
    /** They win a place among the servers that are asked first. */
    truthful: 0n,
  };
  return dice.pick(Object.values(aims));
}

function chooseMoment({ scenario, dice, machine }: World): Instant | undefined {
  const { timeout = DEFAULTS.timeout } = scenario.settings;
  const { tick } = machine.now();
  const late = [timeout / 2n - HAIR, timeout / 2n + HAIR, timeout - HAIR / 5n, dice.between(0n, timeout)];
  if (dice.chance(0.15)) return undefined;
  return machine.truthAt(tick + (dice.chance(0.7) ? 0n : dice.pick(late)));
}

export function choosePlot(world: World): Plot {
  const { scenario, dice } = world;
  const { maxRadius = DEFAULTS.maxRadius } = scenario.settings;
  const radius = dice.pick([SECOND, maxRadius, maxRadius, maxRadius, maxRadius + SECOND]);
  const shared = chooseOffset(world, radius);
  // Apart, they can pull both bounds at once, and an operator's keys can contradict each other.
  const offset = dice.chance(0.15) ? () => chooseOffset(world, radius) : () => shared;
  return { offset, radius, answerAt: chooseMoment(world) };
}
