// The true time, and a worker whose two clocks stray from it.
import type { PrivateFiles } from "../../src/resource/private-files.ts";
import type { Now, Tick } from "../../src/time/host.ts";
import { ceilDiv, type Duration, HOUR, type Instant } from "../../src/time/instant.ts";

/** How often each thing has befallen the worker. Where two moments have the same count, none came between them. */
interface Mishaps {
  readonly pauses: number;
  readonly steps: number;
  /** Reboots, and lost files. */
  readonly losses: number;
}

export interface Moment extends Now, Mishaps {
  readonly truth: Instant;
}

export class Machine {
  truth: Instant;
  private rate = 1000n;
  private anchor: { truth: Instant; tick: Tick };
  private wallMinusTick: Duration;
  private readonly mishaps = { pauses: 0, steps: 0, losses: 0 };
  private readonly disk = new Map<string, string>();
  private boots = 0;

  readonly files: PrivateFiles = {
    bootId: () => String(this.boots),
    read: (name) => this.disk.get(name),
    write: (name, text) => void this.disk.set(name, text),
  };

  constructor(truth: Instant, wallError: Duration) {
    this.truth = truth;
    this.anchor = { truth, tick: HOUR };
    this.wallMinusTick = truth + wallError - HOUR;
  }

  now(): Now {
    const tick = this.anchor.tick + ((this.truth - this.anchor.truth) * this.rate) / 1000n;
    return { tick, wall: tick + this.wallMinusTick };
  }

  moment(): Moment {
    const { tick, wall } = this.now();
    const { pauses, steps, losses } = this.mishaps;
    return { tick, wall, truth: this.truth, pauses, steps, losses };
  }

  /** The true time at which it will reach `tick`, if nothing pauses it. */
  truthAt(tick: Tick): Instant {
    return this.anchor.truth + ceilDiv((tick - this.anchor.tick) * 1000n, this.rate);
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
    this.mishaps.steps++;
  }

  /** Both clocks stand still. */
  pause(length: Duration): void {
    this.anchor = { truth: this.truth + length, tick: this.now().tick };
    this.truth += length;
    this.mishaps.pauses++;
  }

  loseFiles(): void {
    this.disk.clear();
    this.mishaps.losses++;
  }

  /** The worst reboot: the files outlive it, and both clocks go on from where they were, so only the boot's id tells. */
  reboot(length: Duration): void {
    this.pause(length);
    this.boots++;
    this.mishaps.losses++;
  }
}
