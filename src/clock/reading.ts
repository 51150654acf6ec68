// What is known of the time, and how that wears as the worker's own clock carries it on.
import { formatDuration } from "../time/duration.ts";
import type { Now, Tick } from "../time/host.ts";
import { ceilDiv, type Duration, type Instant, max, SECOND } from "../time/instant.ts";

/** At the tick `at`, the true time lay between `earliest` and `latest`. */
export interface Reading {
  readonly at: Tick;
  readonly earliest: Instant;
  readonly estimate: Instant;
  readonly latest: Instant;
  /** The servers that vouch for it. None, for the host's own clock. */
  readonly signers: readonly string[];
}

/** A host's clock further than this outside a reading is wrong, or the reading is. */
export const SKEW_LIMIT: Duration = 10n * SECOND;

/** How fast or slow the monotonic clock may run, in percent. chrony slews it by up to a twelfth. */
const MAX_DRIFT = 10n;

/** The least true time that can have passed in so many ticks. */
export function atLeast(ticks: Duration): Duration {
  return (ticks * 100n) / (100n + MAX_DRIFT);
}

export function atMost(ticks: Duration): Duration {
  return ceilDiv(ticks * 100n, 100n - MAX_DRIFT);
}

/** The fewest ticks that so much true time can take. */
export function ticksAtLeast(duration: Duration): Duration {
  return (duration * (100n - MAX_DRIFT)) / 100n;
}

/** Carries a reading forward to the tick `at`. */
export function advance(reading: Reading, at: Tick): Reading {
  const ticks = at - reading.at;
  return {
    at,
    earliest: reading.earliest + atLeast(ticks),
    estimate: reading.estimate + ticks,
    latest: reading.latest + atMost(ticks),
    signers: reading.signers,
  };
}

/** The first tick at which the reading vouches that `moment` has passed. */
export function tickVouchingFor({ at, earliest }: Reading, moment: Instant): Tick {
  return at + ceilDiv(max(0n, moment - earliest) * (100n + MAX_DRIFT), 100n);
}

export function readHost({ tick, wall }: Now): Reading {
  return { at: tick, earliest: wall, estimate: wall, latest: wall, signers: [] };
}

export function isVerified({ signers }: Reading): boolean {
  return signers.length > 0;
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

export function hostSkew(reading: Reading, { tick, wall }: Now): Skew {
  const { earliest, estimate, latest } = advance(reading, tick);
  return { offset: wall - estimate, excess: max(0n, earliest - wall, wall - latest) };
}

/** Why neither a bare quorum nor the host's clock may be taken at its word. */
export type Doubt =
  | { readonly kind: "contradiction" }
  | { readonly kind: "skew"; readonly witness: Reading; readonly offset: Duration };

export const CONTRADICTION: Doubt = { kind: "contradiction" };

/**
 * The doubt that a reading casts on the host's clock, if it puts that clock over the limit. The reading does not widen
 * here, or a wrong clock would be cleared by waiting. A clock that has since been set right is cleared.
 */
export function doubtHost(witness: Reading, { tick, wall }: Now): Doubt | undefined {
  const { offset, excess } = hostSkew(witness, { tick: witness.at, wall: wall - (tick - witness.at) });
  return excess > SKEW_LIMIT ? { kind: "skew", witness, offset } : undefined;
}

/** "3h ahead", "20ms behind". */
export function formatOffset(offset: Duration): string {
  return `${formatDuration(offset)} ${offset < 0n ? "behind" : "ahead"}`;
}
