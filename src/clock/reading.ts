import { formatDuration } from "../time/duration.ts";
import { hostWallTime, type Tick, tick } from "../time/host.ts";
import { type Duration, type Instant, max, SECOND } from "../time/instant.ts";

/** At the tick `at`, the true time lay between `earliest` and `latest`. */
export interface Reading {
  readonly at: Tick;
  readonly earliest: Instant;
  readonly estimate: Instant;
  readonly latest: Instant;
}

/** A host's clock further than this outside a reading is wrong, or the reading is. */
export const SKEW_LIMIT: Duration = 10n * SECOND;

/** 500 ppm, the most by which NTP bends the rate of the monotonic clock. */
function driftOver(elapsed: Duration): Duration {
  return elapsed / 2000n;
}

/** Carries a reading forward on the monotonic clock, widened by what that clock may have drifted. */
export function advance(reading: Reading, at: Tick = tick()): Reading {
  const elapsed = at - reading.at;
  return {
    at,
    earliest: reading.earliest + elapsed - driftOver(elapsed),
    estimate: reading.estimate + elapsed,
    latest: reading.latest + elapsed + driftOver(elapsed),
  };
}

export function uncertaintyOf({ earliest, estimate, latest }: Reading): Duration {
  return max(estimate - earliest, latest - estimate);
}

interface Skew {
  /** From the estimate; positive when the host is ahead. */
  readonly offset: Duration;
  /** How far the host's clock lies outside the reading, and so is wrong for certain. */
  readonly excess: Duration;
}

export function hostSkew(reading: Reading): Skew {
  const { earliest, estimate, latest } = advance(reading);
  const host = hostWallTime();
  return { offset: host - estimate, excess: max(0n, earliest - host, host - latest) };
}

/** "3h ahead", "20ms behind". */
export function formatOffset(offset: Duration): string {
  return `${formatDuration(offset)} ${offset < 0n ? "behind" : "ahead"}`;
}
