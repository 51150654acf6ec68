// The host's two clocks. No other module reads either.
import { ceilDiv, type Duration, fromMillis, type Instant, MILLISECOND } from "./instant.ts";

/** Nanoseconds on the monotonic clock, which all processes of one boot share. */
export type Tick = bigint;

export function tick(): Tick {
  return process.hrtime.bigint();
}

/** Not to be trusted: for the skew check, the cache's sanity check, the fallback and the server alone. */
export function hostWallTime(): Instant {
  return fromMillis(Date.now());
}

/** Both clocks at one moment. Pure code is handed this, and reads neither. */
export interface Now {
  readonly tick: Tick;
  readonly wall: Instant;
}

export function hostNow(): Now {
  return { tick: tick(), wall: hostWallTime() };
}

export function after(duration: Duration, action: () => void): NodeJS.Timeout {
  return setTimeout(action, Number(ceilDiv(duration, MILLISECOND)));
}

export function sleep(duration: Duration): Promise<void> {
  return new Promise((resolve) => after(duration, resolve));
}
