// Cunning liars. For each measurement or probe they agree on a lie and a moment. They know the true time, the host's
// clock, the settings, the honest servers' radii, and what the step is waiting for.
import { DAY, type Duration, type Instant, MILLISECOND, SECOND } from "../../src/time/instant.ts";
import type { Dice } from "./dice.ts";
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

interface Situation {
  readonly dice: Dice;
  /** Ahead or behind. */
  readonly side: bigint;
  /** Their own radius, and that of another server. */
  readonly radius: Duration;
  readonly otherRadius: Duration;
  readonly hostError: Duration;
  readonly untilGoal: Duration;
}

/** Each aim, and the offset from the truth that serves it. */
const AIMS = {
  /** Their span just touches an honest one, so that they join its group and pull a bound their way. */
  graze: ({ dice, side, radius, otherRadius }) => side * (radius + otherRadius * dice.pick([1n, 2n]) - HAIR),
  /** Their span just misses the truth. */
  nearMiss: ({ dice, side, radius }) => side * (radius + dice.between(HAIR, 2n * SECOND)),
  /** The host's clock is just near enough to raise no doubt, or just too far. */
  besideHost: ({ dice, side, radius, hostError }) =>
    hostError + side * (radius + 10n * SECOND + dice.pick([-HAIR, SECOND, 3n * SECOND])),
  /** They bear out the host's clock, however wrong it is. */
  withHost: ({ hostError }) => hostError,
  /** The awaited moment has passed. */
  pastGoal: ({ radius, untilGoal }) => untilGoal + radius + HAIR,
  /** It is just about to come, so that no cached reading can say that nothing is due. */
  beforeGoal: ({ radius, untilGoal }) => untilGoal - radius - 20n * SECOND,
  farOff: ({ side }) => side * 365n * DAY,
  /** They win a place among the servers that are asked first. */
  truthful: () => 0n,
} satisfies Record<string, (situation: Situation) => Duration>;

export type Aim = keyof typeof AIMS;

export function drawAim({ pick }: Dice): Aim {
  return pick(Object.keys(AIMS) as Aim[]);
}

function chooseOffset({ scenario, dice, machine, goal = machine.truth }: World, radius: Duration): Duration {
  return AIMS[scenario.aim ?? drawAim(dice)]({
    dice,
    side: dice.pick([1n, 1n, -1n]),
    radius,
    otherRadius: dice.pick(scenario.servers).radius,
    hostError: machine.now().wall - machine.truth,
    untilGoal: goal - machine.truth,
  });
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
  if (scenario.aim !== undefined) {
    const offset = chooseOffset(world, maxRadius);
    return { offset: () => offset, radius: maxRadius, answerAt: world.machine.truth };
  }
  const radius = dice.pick([SECOND, maxRadius, maxRadius, maxRadius, maxRadius + SECOND]);
  const shared = chooseOffset(world, radius);
  // Apart, they can pull both bounds at once, and an operator's keys can contradict each other.
  const offset = dice.chance(0.15) ? () => chooseOffset(world, radius) : () => shared;
  return { offset, radius, answerAt: chooseMoment(world) };
}
