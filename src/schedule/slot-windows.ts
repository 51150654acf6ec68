// The windows of `duration`: one opens at each slot, and those that touch or overlap are one.
import type { Zone } from "luxon";
import { type Day, dayInZone, startOfDay } from "../time/calendar.ts";
import { DAY, type Duration, END_OF_TIME, HOUR, type Instant, max, min } from "../time/instant.ts";
import { MAX_SEARCH } from "./closed/search.ts";
import { type Series, slotAfter, slotAtOrBefore } from "./series.ts";
import type { JoinedWindows, Span } from "./window.ts";

/** A window no longer than this lies in its slot's day or the two after it, even if that slot is past midnight. */
const SHORT_WINDOW: Duration = 12n * HOUR;
/** An end is looked for over this many days, which include a leap day, or over this many longer windows. */
const SIGHT = 4n * 366n;

/** Gives the first instant of a span that no window holds. It may also find one soon after the span. */
type GapFinder = (span: Span) => Instant | undefined;

function walkWindows(series: readonly Series[], duration: Duration): GapFinder {
  return ({ open, close }) => {
    for (let at = open; at < close; ) {
      const slot = slotAtOrBefore(series, at);
      const joinsRestOfDay = slot.step !== undefined && slot.close !== undefined && slot.step <= duration;
      const end = (joinsRestOfDay ? slotAtOrBefore(series, slot.close - 1n) : slot).at + duration;
      if (end <= at) return at;
      at = end;
    }
    return undefined;
  };
}

interface ShapedDay {
  readonly start: Instant;
  readonly end: Instant;
  /** How long it and the two days before it are, and which series have slots on each. */
  readonly shape: string;
}

function* shapedDaysFrom(first: Day, series: readonly Series[], zone: Zone): Generator<ShapedDay> {
  const nextDays = series.map(() => -Infinity);
  let lastDays: string[] = [];
  for (let day = first - 2, start = startOfDay(day, zone); ; day++) {
    const hasSlots = series.map(({ seekDay }, index) => {
      if ((nextDays[index] ?? day) < day) nextDays[index] = seekDay(day, 1);
      return nextDays[index] === day;
    });
    const end = startOfDay(day + 1, zone);
    lastDays = [...lastDays.slice(-2), `${end - start} ${hasSlots}`];
    if (day >= first) yield { start, end, shape: lastDays.join() };
    start = end;
  }
}

/** A day can have thousands of short windows, so a day is not walked if one of its shape had no gap. */
function skipKnownDays(walk: GapFinder, series: readonly Series[], zone: Zone): GapFinder {
  const unbroken = new Set<string>();
  return ({ open, close }) => {
    for (const { start, end, shape } of shapedDaysFrom(dayInZone(zone, open), series, zone)) {
      const from = max(open, start);
      if (from >= close) break;
      if (unbroken.has(shape)) continue;
      const gap = walk({ open: from, close: end });
      if (gap !== undefined) return gap;
      if (from === start) unbroken.add(shape);
    }
    return undefined;
  };
}

export function joinSlotWindows(series: readonly Series[], duration: Duration, zone: Zone): JoinedWindows {
  const walk = walkWindows(series, duration);
  const findGap = duration > SHORT_WINDOW ? walk : skipKnownDays(walk, series, zone);
  const sight = SIGHT * max(duration, DAY);
  return {
    firstOpen: (instant) =>
      slotAtOrBefore(series, instant).at + duration > instant ? instant : slotAfter(series, instant).at,
    findClose: (open, length, limit) =>
      findGap({ open, close: min(limit, open + min(length + sight, MAX_SEARCH)) }) ?? END_OF_TIME,
  };
}
