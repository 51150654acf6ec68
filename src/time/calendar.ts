// Wall-clock times, and the rule that turns them into instants across clock changes.
import { FixedOffsetZone, type Zone } from "luxon";
import { countBefore } from "./bisect.ts";
import { ascending, DAY, type Duration, floorDiv, type Instant, SECOND, toMillis } from "./instant.ts";

/** What a clock on the wall shows, as nanoseconds since it showed 1970-01-01 00:00. */
export type WallTime = bigint;

/** A date, as days since 1970-01-01. */
export type Day = number;

export const UTC: Zone = FixedOffsetZone.utcInstance;

/** Indexed by weekday, as in cron: 0 is Sunday. */
export const WEEKDAY_NAMES = [
  "Sunday",
  "Monday",
  "Tuesday",
  "Wednesday",
  "Thursday",
  "Friday",
  "Saturday",
] as const;

export const MONTH_NAMES: readonly string[] =
  "January February March April May June July August September October November December".split(" ");

export function dayOfWeek(day: Day): number {
  const thursday = 4;
  return (((day + thursday) % 7) + 7) % 7;
}

export function wallMidnight(day: Day): WallTime {
  return BigInt(day) * DAY;
}

/** Undefined for a date that does not exist, such as 30 February. `month` counts from 1. */
export function dayOfDate(year: number, month: number, day: number): Day | undefined {
  const date = new Date(0);
  const millis = date.setUTCFullYear(year, month - 1, day);
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? millis / toMillis(DAY) : undefined;
}

/** `month` counts from 1. */
export function dateOfDay(day: Day): { readonly year: number; readonly month: number; readonly day: number } {
  const date = new Date(day * toMillis(DAY));
  return { year: date.getUTCFullYear(), month: date.getUTCMonth() + 1, day: date.getUTCDate() };
}

export function offsetAt(zone: Zone, instant: Instant): Duration {
  return BigInt(Math.round(zone.offset(toMillis(instant)) * 60)) * SECOND;
}

export function dayInZone(zone: Zone, instant: Instant): Day {
  return Number(floorDiv(instant + offsetAt(zone, instant), DAY));
}

/** The instants at which the clock shows `wall`: one as a rule, none in a gap, two in a fold. */
export function instantsShowing(zone: Zone, wall: WallTime): Instant[] {
  const offsets = new Set([offsetAt(zone, wall - DAY), offsetAt(zone, wall + DAY)]);
  return [...offsets]
    .filter((offset) => offsetAt(zone, wall - offset) === offset)
    .map((offset) => wall - offset)
    .sort(ascending);
}

function endOfGap(zone: Zone, wall: WallTime): Instant {
  const offsetAfter = offsetAt(zone, wall + DAY);
  const from = wall - offsetAfter;
  const seconds = Number((offsetAfter - offsetAt(zone, wall - DAY)) / SECOND);
  const secondAt = (index: number): Instant => from + BigInt(index) * SECOND;
  return secondAt(countBefore(seconds, (index) => offsetAt(zone, secondAt(index)) !== offsetAfter));
}

/** A wall time in a repeated hour means its first pass; one in a skipped hour, the end of the gap. */
export function resolve(zone: Zone, wall: WallTime): Instant {
  return instantsShowing(zone, wall)[0] ?? endOfGap(zone, wall);
}

export function startOfDay(day: Day, zone: Zone): Instant {
  return resolve(zone, wallMidnight(day));
}
