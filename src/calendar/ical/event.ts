// An iCalendar event as plain data.
import { DAY, floorDiv, SECOND } from "../../time/instant.ts";

/** What a clock on the wall shows, as seconds since it showed 1970-01-01 00:00. JSON cannot hold a BigInt. */
export type WallSeconds = number;

export const DAY_SECONDS = Number(DAY / SECOND);

export function fromSeconds(seconds: number): bigint {
  return BigInt(seconds) * SECOND;
}

export function wholeSeconds(nanoseconds: bigint): number {
  return Number(floorDiv(nanoseconds, SECOND));
}

/** In seconds: first so far on the wall clock, whatever its changes, and then so much real time. */
export interface Length {
  readonly onWall: number;
  readonly elapsed: number;
}

/** An `RRULE` in wall-clock time. */
export interface Rule {
  readonly start: WallSeconds;
  /** Without `UNTIL` and `COUNT`. */
  readonly text: string;
  /** The last start that it gives. Absent if it has no end. */
  readonly last?: WallSeconds;
}

/** The starts that an event's rules give, but that were deleted or moved. */
export interface Skips {
  readonly starts: readonly WallSeconds[];
  /** The midnights of the days on which every start is skipped. */
  readonly days: readonly WallSeconds[];
}

export interface CalendarEvent {
  readonly title: string;
  /** A name in the calendar's `zones`. Without one, the event is in `location`. */
  readonly zone?: string;
  /** The occurrences that the file lists one by one. */
  readonly dates: readonly { readonly start: WallSeconds; readonly length: Length }[];
  readonly repeats?: { readonly rules: readonly Rule[]; readonly length: Length; readonly skips: Skips };
}

/** A `STANDARD` or `DAYLIGHT` part of a `VTIMEZONE`. Offsets are in seconds east of UTC. */
export interface Observance {
  readonly offsetBefore: number;
  readonly offset: number;
  readonly starts: readonly WallSeconds[];
  readonly rules: readonly Rule[];
}

/** A name that `location` would take, or else the rules that the file itself gives. */
export type ZoneDefinition = string | readonly Observance[];

export function isSkipped({ starts, days }: Skips, start: WallSeconds): boolean {
  return starts.includes(start) || days.includes(Math.floor(start / DAY_SECONDS) * DAY_SECONDS);
}
