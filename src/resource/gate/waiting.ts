// Holds a build until a fresh measurement lets it pass. Time comes in through a `Waiter`, so it can be virtual.
import { type Reading, ticksAtLeast, tickVouchingFor } from "../../clock/reading.ts";
import { Failure } from "../../input/failure.ts";
import { formatDuration } from "../../time/duration.ts";
import { type Duration, type Instant, MINUTE, max, min, SECOND } from "../../time/instant.ts";
import type { Ruling } from "./ruling.ts";

/** Between measurements. It bounds how long a paused machine oversleeps, and how long the log is silent. */
const MAX_PAUSE: Duration = 30n * MINUTE;
const MIN_PAUSE: Duration = SECOND;
/** A wait this short is slept in one piece, since a drifting clock can add only seconds to it. */
const LAST_STRETCH: Duration = 30n * SECOND;

const FIRST_RETRY: Duration = 5n * SECOND;
const MAX_RETRY: Duration = 15n * MINUTE;

export interface Waiter {
  /** A fresh reading, as of now. */
  readonly measure: () => Promise<Reading>;
  /** On the monotonic clock. */
  readonly sleep: (ticks: Duration) => Promise<void>;
  readonly report: (text: string) => void;
  readonly warn: (text: string) => void;
}

export interface Ruled {
  readonly reading: Reading;
  readonly ruling: Ruling;
}

function pauseBefore(moment: Instant, reading: Reading): Duration {
  const left = moment - reading.latest;
  if (left <= LAST_STRETCH) return max(tickVouchingFor(reading, moment) - reading.at, MIN_PAUSE);
  // Short of the moment even if the clock runs slow.
  return min(ticksAtLeast(left), MAX_PAUSE);
}

async function measureAtLast({ measure, sleep, warn }: Waiter): Promise<Reading> {
  for (let pause = FIRST_RETRY; ; pause = min(2n * pause, MAX_RETRY)) {
    try {
      return await measure();
    } catch (error) {
      if (!(error instanceof Failure) || error.code !== "no-quorum") throw error;
      // The table and the advice are given once for each outage.
      const cause = pause === FIRST_RETRY ? error.message : error.message.split("\n", 1)[0];
      warn(`the time is unknown, so the build waits, and tries again in ${formatDuration(pause)}: ${cause}`);
    }
    await sleep(pause);
  }
}

/** Gives the first ruling that is not `closed`. No sleep is ever trusted to have lasted as long as it should. */
export async function waitOut(judge: (reading: Reading) => Ruling, waiter: Waiter): Promise<Ruled> {
  for (;;) {
    const reading = await measureAtLast(waiter);
    const ruling = judge(reading);
    if (ruling.kind !== "closed") return { reading, ruling };
    waiter.report(`waiting, since ${ruling.reason}`);
    await waiter.sleep(pauseBefore(ruling.until, reading));
  }
}
