// The windows of `duration`: one opens at each slot, and those that touch or overlap are one.
import type { Zone } from "luxon";
import { type Day, dayInZone, startOfDay } from "../time/calendar.ts";
import { type Duration, END_OF_TIME, HOUR, type Instant, max, min } from "../time/instant.ts";
import { MAX_SEARCH } from "./closed/search.ts";
import { type Series, slotAfter, slotAtOrBefore } from "./series.ts";
import type { JoinedWindows, Span } from "./window.ts";

/** A window no longer than this lies in its slot's day or the two after it, even if that slot is past midnight. */
const SHORT_WINDOW: Duration = 12n * HOUR;

/**
 * The first instant of a span that no window holds.
 * A day can have thousands of short windows, so a day is not walked again if one of its shape had no gap.
 */
function findGap(
  { open, close: horizon }: Span,
  series: readonly Series[],
  duration: Duration,
  zone: Zone,
): Instant | undefined {
  const unbroken = new Set<string>();
  const nextDays = series.map(() => -Infinity);
  const hasSlots = (day: Day): boolean[] =>
    series.map(({ seekDay }, index) => {
      if ((nextDays[index] ?? day) < day) nextDays[index] = seekDay(day, 1);
      return nextDays[index] === day;
    });

  let [at, day, lastDays] = [open, dayInZone(zone, open), [] as string[]];
  for (let start = startOfDay(day, zone); at < horizon; day++) {
    // Long windows are few, and are walked in one go.
    const end = duration > SHORT_WINDOW ? horizon : startOfDay(day + 1, zone);
    // A day's shape is how long it and the two before it are, and which series have slots on each.
    lastDays = [...lastDays.slice(-2), `${end - start} ${hasSlots(day)}`];
    const shape = lastDays.join();
    if (unbroken.has(shape)) at = max(at, end);
    while (at < min(end, horizon)) {
      const close = slotAtOrBefore(series, at).at + duration;
      if (close <= at) return at;
      at = close;
    }
    unbroken.add(shape);
    start = end;
  }
  return undefined;
}

export function joinSlotWindows(series: readonly Series[], duration: Duration, zone: Zone): JoinedWindows {
  return {
    firstOpen: (instant) =>
      slotAtOrBefore(series, instant).at + duration > instant ? instant : slotAfter(series, instant).at,
    // Windows that last as long as the calendar takes to repeat never end.
    findClose: (open, limit) =>
      findGap({ open, close: min(limit, open + MAX_SEARCH) }, series, duration, zone) ?? END_OF_TIME,
  };
}
