// Finding the slot just before or after an instant, at a cost that no previous version can raise.

import { sha256 } from "@noble/hashes/sha2.js";
import type { Zone } from "luxon";
import { countBefore } from "../time/bisect.ts";
import { type Day, dayInZone } from "../time/calendar.ts";
import type { Duration, Instant } from "../time/instant.ts";

/** One day's slots, ascending. They are computed on demand, since a day may have 86,400. */
export interface DaySlots {
  readonly count: number;
  readonly at: (index: number) => Instant;
  /** When their window closes, if they have one. */
  readonly close?: Instant;
  /** The time from each to the next, if that is known to be always the same. */
  readonly step?: Duration;
}

type Direction = 1 | -1;

/** Slots by the day to which they belong. One day's all come before the next one's. */
export interface Series {
  readonly zone: Zone;
  /** The first day that has slots, going from `day`, included, in `direction`. */
  readonly seekDay: (day: Day, direction: Direction) => Day;
  readonly slotsOn: (day: Day) => DaySlots;
  /** The least time between two slots, clock changes aside, if that is under a day. */
  readonly leastGap: Duration;
  /** On the text that it was read from. */
  readonly hints: readonly string[];
}

export interface Slot {
  readonly at: Instant;
  readonly close: Instant | undefined;
  readonly step: Duration | undefined;
}

function nearestSlot(series: Series, instant: Instant, direction: Direction): Slot {
  // The search starts a day early, since a window or a clock change can carry slots over midnight.
  let day = series.seekDay(dayInZone(series.zone, instant) - direction, direction);
  for (; ; day = series.seekDay(day + direction, direction)) {
    const slots = series.slotsOn(day);
    const index = countBefore(slots.count, (each) => slots.at(each) <= instant) - (direction === 1 ? 0 : 1);
    if (index >= 0 && index < slots.count)
      return { at: slots.at(index), close: slots.close, step: slots.step };
  }
}

export function slotAtOrBefore(all: readonly Series[], instant: Instant): Slot {
  return all.map((series) => nearestSlot(series, instant, -1)).reduce((a, b) => (a.at >= b.at ? a : b));
}

export function slotAfter(all: readonly Series[], instant: Instant): Slot {
  return all.map((series) => nearestSlot(series, instant, 1)).reduce((a, b) => (a.at <= b.at ? a : b));
}

/** The stable choice that `spread` makes among `size` values, from 0. Changing the formula would move users' schedules. */
export function pick(spread: string, label: string, size: number): number {
  return Buffer.from(sha256(Buffer.from(`${spread}\0${label}`))).readUInt32BE() % size;
}
