// The stock resource's rule, turned from "is it due now?" into "when is it next due?".
import { dayOfWeek, startOfDay } from "../time/calendar.ts";
import { max, min } from "../time/instant.ts";
import { EVERY_DAY } from "./days.ts";
import type { ScheduleSettings } from "./settings.ts";
import type { Schedule } from "./turn.ts";
import { isOvernight, type Window, type WindowRule, windowsFrom } from "./window.ts";

/** Stock's quirk: it tests `days` against today, so each side of midnight is judged by its own weekday. */
function partsInDays(window: Window, { zone, hours, days = EVERY_DAY }: WindowRule): Window[] {
  const { open, close, day } = window;
  const parts = [window];
  if (isOvernight(hours)) {
    const midnight = startOfDay(day + 1, zone);
    // A gap that moves the opening past midnight must not cost its own day the run.
    if (open < midnight) parts[0] = { open, close: min(midnight, close), day };
    parts.push({ open: midnight, close, day: day + 1 });
  }
  return parts.filter((part) => days.has(dayOfWeek(part.day)));
}

export function stockSchedule(settings: ScheduleSettings): Schedule {
  const { interval, startAfter, last, initialVersion } = settings;
  return (previous, from) => {
    if (previous === undefined && initialVersion) return { kind: "moment", at: from, cap: last };
    const afterPrevious = previous === undefined ? from : previous + max(interval ?? 0n, 1n);
    const earliest = max(from, afterPrevious, startAfter ?? from);

    // Ends within about a week, since `days` is never empty.
    for (const window of windowsFrom(earliest, { ...settings, days: EVERY_DAY })) {
      if (interval === undefined && previous !== undefined && previous >= window.open) continue;
      for (const { open, close } of partsInDays(window, settings)) {
        const at = max(earliest, open);
        if (at < close) return at > last ? undefined : { kind: "moment", at, cap: min(close - 1n, last) };
      }
    }
    return undefined;
  };
}
