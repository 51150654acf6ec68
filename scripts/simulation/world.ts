// All that a step runs in, and the mishaps that befall its worker.
import { formatDuration } from "../../src/time/duration.ts";
import { DAY, type Duration, type Instant, MINUTE, SECOND } from "../../src/time/instant.ts";
import type { Dice } from "./dice.ts";
import type { Machine } from "./machine.ts";
import type { Scenario } from "./scenario.ts";

export interface World {
  /** With the servers as they are now. */
  readonly scenario: Scenario;
  readonly dice: Dice;
  readonly machine: Machine;
  /** The moment that the step waits for, which liars would like it to believe has come. */
  readonly goal?: Instant;
  readonly trace?: (line: string) => void;
}

export function signed(offset: Duration): string {
  return `${offset < 0n ? "-" : "+"}${formatDuration(offset)}`;
}

export function stepWallClock({ dice, machine, trace }: World): void {
  const { wall } = machine.now();
  const error = wall - machine.truth;
  const isMended = (error > MINUTE || error < -MINUTE) && dice.chance(0.5);
  const by = isMended ? -error : dice.pick([1n, -1n]) * dice.pick([2n * SECOND, MINUTE, DAY]);
  machine.step(by);
  trace?.(`the wall clock is stepped by ${signed(by)}`);
}

export function pauseWorker({ dice, machine, trace }: World): void {
  const length = dice.between(2n * SECOND, dice.pick([MINUTE, 10n * MINUTE]));
  const isCorrected = dice.chance(0.5);
  machine.pause(length);
  if (isCorrected) machine.step(length);
  trace?.(
    `the worker was paused for ${formatDuration(length)}${isCorrected ? ", and its wall clock corrected" : ""}`,
  );
}

/** What may happen between two steps. */
export function disturb(world: World): void {
  const { scenario, dice, machine, trace } = world;
  if (dice.chance(0.2)) machine.slew(dice.pick(scenario.rates));
  if (dice.chance(scenario.steps)) stepWallClock(world);
  if (dice.chance(scenario.pauses)) pauseWorker(world);
  if (dice.chance(scenario.losses)) {
    const isReboot = dice.chance(0.5);
    if (isReboot) machine.reboot(dice.between(MINUTE, 5n * MINUTE));
    else machine.loseFiles();
    trace?.(isReboot ? "the worker has rebooted" : "the cache file is lost");
  }
}
