// The windows of `duration`: one opens at each slot, and those that touch or overlap are one.
import type { Zone } from "luxon";
import { type Day, dayOf, startOfDay } from "../time/calendar.ts";
import { type Duration, END_OF_TIME, HOUR, type Instant, max, min } from "../time/instant.ts";
import { MAX_SEARCH } from "./closed/search.ts";
import { type Series, slotAfter, slotAtOrBefore } from "./series.ts";
import type { Span } from "./window.ts";

/** A window no longer than this lies in its slot's day or the two after it, even if that slot is past midnight. */
const SHORT_WINDOW: Duration = 12n * HOUR;

/**
 * Where the windows that hold `open` end. Those that last as long as the calendar takes to repeat never end.
 * A day can have thousands of short windows, so a day is not walked again if one of its shape had no gap.
 */
function findClose(open: Instant, series: readonly Series[], duration: Duration, zone: Zone): Instant {
  const horizon = min(open + MAX_SEARCH, END_OF_TIME);
  const unbroken = new Set<string>();
  const nextDays = series.map(() => -Infinity);
  const hasSlots = (day: Day): boolean[] =>
    series.map(({ seekDay }, index) => {
      if ((nextDays[index] ?? day) < day) nextDays[index] = seekDay(day, 1);
      return nextDays[index] === day;
    });

  let [at, day, lastDays] = [open, dayOf(zone, open), [] as string[]];
  for (let start = startOfDay(day, zone); at < horizon; day++) {
    const end = startOfDay(day + 1, zone);
    // A day's shape is how long it and the two before it are, and which series have slots on each.
    lastDays = [...lastDays.slice(-2), `${end - start} ${hasSlots(day)}`];
    const shape = lastDays.join();
    if (duration <= SHORT_WINDOW && unbroken.has(shape)) at = max(at, end);
    while (at < end) {
      const close = slotAtOrBefore(series, at).at + duration;
      if (close <= at) return at;
      at = close;
    }
    unbroken.add(shape);
    start = end;
  }
  return END_OF_TIME;
}

/** Gives the first run of windows that ends after an instant, from there on. */
export function joinSlotWindows(
  series: readonly Series[],
  duration: Duration,
  zone: Zone,
): (instant: Instant) => Span {
  // Closed time cuts a long run into many spans, and a search asks about each.
  let run: Span = { open: END_OF_TIME, close: END_OF_TIME };
  return (instant) => {
    if (instant < run.open || instant >= run.close) {
      const isOpen = slotAtOrBefore(series, instant).at + duration > instant;
      const open = isOpen ? instant : slotAfter(series, instant).at;
      run = { open, close: findClose(open, series, duration, zone) };
    }
    return { open: max(run.open, instant), close: run.close };
  };
}
