// The stock resource's rule, turned from "is it due now?" into "when is it next due?".
import type { Zone } from "luxon";
import { type Day, dayOf, midnightOf, resolve, weekdayOf } from "../time/calendar.ts";
import { type Duration, END_OF_TIME, type Instant, max, min } from "../time/instant.ts";
import { EVERY_DAY, type Weekdays } from "./days.ts";
import type { Schedule } from "./turn.ts";
import { isOvernight, type Span, type Window, windowOn } from "./window.ts";

interface StockRule {
  readonly zone: Zone;
  readonly window: Window;
  readonly days: Weekdays | undefined;
  readonly interval: Duration | undefined;
  readonly startAfter: Instant | undefined;
  readonly stopAfter: Instant | undefined;
  readonly initialVersion: boolean;
}

/** Stock tests `days` against today, so an overnight window has a part on each of two days. */
function partsOf(span: Span, day: Day, { window, zone }: StockRule): (Span & { day: Day })[] {
  if (!isOvernight(window)) return [{ ...span, day }];
  const midnight = resolve(zone, midnightOf(day + 1));
  return [
    // A gap that moves the opening past midnight must not cost its own day the run.
    { open: span.open, close: span.open < midnight ? min(midnight, span.close) : span.close, day },
    { open: midnight, close: span.close, day: day + 1 },
  ];
}

export function stockSchedule(rule: StockRule): Schedule {
  const { zone, window, days = EVERY_DAY, interval, startAfter, initialVersion } = rule;
  const last = min(rule.stopAfter ?? END_OF_TIME, END_OF_TIME - 1n);
  return (previous, from) => {
    if (previous === undefined && initialVersion) return { kind: "moment", at: from, cap: last };
    const afterPrevious = previous === undefined ? from : previous + max(interval ?? 0n, 1n);
    const earliest = max(from, afterPrevious, startAfter ?? from);

    // Ends within about a week, since `days` is never empty.
    for (let day = dayOf(zone, earliest) - 1; ; day++) {
      const span = windowOn(day, window, zone);
      if (interval === undefined && previous !== undefined && previous >= span.open) continue;
      for (const part of partsOf(span, day, rule)) {
        const at = max(earliest, part.open);
        if (at > last) return undefined;
        if (at < part.close && days.has(weekdayOf(part.day)))
          return { kind: "moment", at, cap: min(part.close - 1n, last) };
      }
    }
  };
}
