/** Nanoseconds since the Unix epoch. `Date` would cut a version's nanoseconds, which makes it another version. */
export type Instant = bigint;

/** A length of time in nanoseconds. */
export type Duration = bigint;

export const MICROSECOND: Duration = 1_000n;
export const MILLISECOND: Duration = 1_000_000n;
export const SECOND: Duration = 1_000_000_000n;
export const MINUTE: Duration = 60n * SECOND;
export const HOUR: Duration = 60n * MINUTE;
export const DAY: Duration = 24n * HOUR;

/** 10000-01-01T00:00:00Z, the first instant that RFC 3339 cannot write. */
export const END_OF_TIME: Instant = 253_402_300_800n * SECOND;

/** Division that rounds down. BigInt's own rounds toward zero, which is wrong before 1970. */
export function floorDiv(value: bigint, unit: bigint): bigint {
  return value / unit - (value % unit < 0n ? 1n : 0n);
}

export function ceilDiv(value: bigint, unit: bigint): bigint {
  return -floorDiv(-value, unit);
}

export function toMillis(value: Instant | Duration): number {
  return Number(floorDiv(value, MILLISECOND));
}

export function fromMillis(millis: number): Instant | Duration {
  return BigInt(Math.round(millis)) * MILLISECOND;
}

export function min(first: bigint, ...rest: bigint[]): bigint {
  let least = first;
  for (const value of rest) if (value < least) least = value;
  return least;
}

export function max(first: bigint, ...rest: bigint[]): bigint {
  let most = first;
  for (const value of rest) if (value > most) most = value;
  return most;
}

export function abs(value: bigint): bigint {
  return value < 0n ? -value : value;
}

export function ascending(a: bigint, b: bigint): number {
  return a < b ? -1 : Number(a > b);
}

/** The `rank`-th smallest value, counted from 1. */
export function ranked(values: readonly bigint[], rank: number): bigint {
  const value = values.toSorted(ascending)[rank - 1];
  if (value === undefined) throw new RangeError(`no rank ${rank} among ${values.length} values`);
  return value;
}

export function toSeconds(duration: Duration): number {
  return Number(duration) / Number(SECOND);
}
