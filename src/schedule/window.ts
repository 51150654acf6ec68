// The sequence of daily windows, on which stock's rule, the slots of `align` and the gate all stand.
import type { Zone } from "luxon";
import { type Day, dayInZone, dayOfWeek, resolve, wallMidnight } from "../time/calendar.ts";
import { DAY, type Duration, END_OF_TIME, type Instant, MINUTE, max, min } from "../time/instant.ts";
import type { ClockTime } from "../time/time-of-day.ts";
import { EVERY_DAY, type Weekdays } from "./days.ts";

/** When each day's window opens on the wall clock, and how long it lasts there. */
export interface Hours {
  readonly start: Duration;
  /** More than nothing, and at most a day. */
  readonly length: Duration;
}

export interface WindowRule {
  readonly zone: Zone;
  readonly hours: Hours;
  /** The weekdays on which a window opens; every day, if there are none. */
  readonly days: Weekdays | undefined;
}

/** From `open`, included, until `close`, excluded. */
export interface Span {
  readonly open: Instant;
  readonly close: Instant;
}

export interface Window extends Span {
  /** The day to which it belongs. */
  readonly day: Day;
}

/** What a gap must leave of a window, so that checks still find it. */
const MIN_CUT_LENGTH: Duration = 30n * MINUTE;

/** A `stop` that is not after `start` falls on the next day. With neither, the window is the whole day. */
export function hoursBetween(from: ClockTime | undefined, to: ClockTime | undefined): Hours {
  const [start, stop] = [from?.sinceMidnight ?? 0n, to?.sinceMidnight ?? 0n];
  return { start, length: stop > start ? stop - start : stop - start + DAY };
}

export function isOvernight({ start, length }: Hours): boolean {
  return start + length > DAY;
}

export function windowOn(day: Day, { zone, hours: { start, length } }: WindowRule): Window {
  const open = resolve(zone, wallMidnight(day) + start);
  const close = resolve(zone, wallMidnight(day) + start + length);
  return { day, open, close: max(close, open + min(length, MIN_CUT_LENGTH)) };
}

/** The windows that close after `instant`, in order and without end. */
export function* windowsFrom(instant: Instant, rule: WindowRule): Generator<Window, never> {
  const { zone, days = EVERY_DAY } = rule;
  for (let day = dayInZone(zone, instant) - 2; ; day++) {
    const window = days.has(dayOfWeek(day)) ? windowOn(day, rule) : undefined;
    if (window !== undefined && window.close > instant) yield window;
  }
}

/** Windows in which those that touch or overlap are one. They know nothing of closed time. */
export interface JoinedWindows {
  /** The first instant in a window, from `instant` on. */
  readonly firstOpen: (instant: Instant) => Instant;
  /**
   * Where the window that holds `open` ends. It may give `END_OF_TIME` for an end that is not before `limit`, or
   * that comes years after the `length` for which the window is needed.
   */
  readonly findClose: (open: Instant, length: Duration, limit: Instant) => Instant;
}

export function joinDailyWindows(rule: WindowRule): JoinedWindows {
  return {
    firstOpen: (instant) => max(windowsFrom(instant, rule).next().value.open, instant),
    findClose: (open) => {
      if (rule.hours.length === DAY && (rule.days ?? EVERY_DAY).size === 7) return END_OF_TIME;
      let close = open;
      for (const window of windowsFrom(open, rule)) {
        if (window.open > close) break;
        close = max(close, window.close);
      }
      return close;
    },
  };
}
