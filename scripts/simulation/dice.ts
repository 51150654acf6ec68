import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import type { Duration } from "../../src/time/instant.ts";

export interface Dice {
  readonly random: () => number;
  readonly chance: (probability: number | undefined) => boolean;
  readonly pick: <T>(items: readonly T[]) => T;
  readonly between: (least: Duration, most: Duration) => Duration;
}

/** All the randomness of one run. The same seed gives the same run. */
export function seedDice(seed: number): Dice {
  const generator = xoroshiro128plus(seed);
  // Neighbouring seeds start alike.
  generator.jump();
  const random = (): number => uniformFloat64(generator);
  return {
    random,
    chance: (probability = 0) => probability > 0 && random() < probability,
    pick: (items) => items[Math.floor(random() * items.length)],
    between: (least, most) => least + BigInt(Math.floor(random() * Number(most - least))),
  };
}
