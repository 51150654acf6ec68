import type { Zone } from "luxon";
import { type Day, midnightOf, resolve } from "../time/calendar.ts";
import { DAY, type Duration, type Instant, MINUTE, max, min } from "../time/instant.ts";
import type { ClockTime } from "../time/time-of-day.ts";

/** A window on the wall clock, which opens every day. */
export interface Window {
  readonly start: Duration;
  /** More than nothing, and at most a day. */
  readonly length: Duration;
}

/** From `open`, included, until `close`, excluded. */
export interface Span {
  readonly open: Instant;
  readonly close: Instant;
}

/** What a gap must leave of a window, so that checks still find it. */
const MIN_CUT_LENGTH: Duration = 30n * MINUTE;

/** A `stop` that is not after `start` falls on the next day. With neither, the window is the whole day. */
export function windowOf(keys: Readonly<Record<"start" | "stop", ClockTime | undefined>>): Window {
  const [start, stop] = [keys.start?.sinceMidnight ?? 0n, keys.stop?.sinceMidnight ?? 0n];
  return { start, length: stop > start ? stop - start : stop - start + DAY };
}

export function isOvernight({ start, length }: Window): boolean {
  return start + length > DAY;
}

/** The window that opens on `day`. */
export function windowOn(day: Day, { start, length }: Window, zone: Zone): Span {
  const open = resolve(zone, midnightOf(day) + start);
  const close = resolve(zone, midnightOf(day) + start + length);
  return { open, close: max(close, open + min(length, MIN_CUT_LENGTH)) };
}
