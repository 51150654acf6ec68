// The true time, and a worker whose two clocks stray from it.
import type { Now, Tick } from "../../src/time/host.ts";
import { abs, ceilDiv, type Duration, HOUR, type Instant, SECOND } from "../../src/time/instant.ts";

export class Machine {
  truth: Instant;
  /** When it last stood still. */
  pausedAt: Instant = 0n;
  private rate = 1000n;
  private anchor: { truth: Instant; tick: Tick };
  private wallMinusTick: Duration;

  constructor(truth: Instant, wallError: Duration) {
    this.truth = truth;
    this.anchor = { truth, tick: HOUR };
    this.wallMinusTick = truth + wallError - HOUR;
  }

  now(): Now {
    const tick = this.anchor.tick + ((this.truth - this.anchor.truth) * this.rate) / 1000n;
    return { tick, wall: tick + this.wallMinusTick };
  }

  /** The true time at which it will reach `tick`, if nothing pauses it. */
  truthAt(tick: Tick): Instant {
    return this.anchor.truth + ceilDiv((tick - this.anchor.tick) * 1000n, this.rate);
  }

  /** Whether its two clocks are as far apart as they were then, to a second. */
  isSteadySince({ wall, tick }: Now): boolean {
    return abs(wall - tick - this.wallMinusTick) <= SECOND;
  }

  runUntil(truth: Instant): void {
    if (truth > this.truth) this.truth = truth;
  }

  /** Both clocks, as chrony slews them. `rate` is in thousandths. */
  slew(rate: bigint): void {
    this.anchor = { truth: this.truth, tick: this.now().tick };
    this.rate = rate;
  }

  step(by: Duration): void {
    this.wallMinusTick += by;
  }

  /** Both clocks stand still. */
  pause(length: Duration): void {
    this.anchor = { truth: this.truth + length, tick: this.now().tick };
    this.truth += length;
    this.pausedAt = this.truth;
  }
}
