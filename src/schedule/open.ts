// The spans of time that are open: a source's windows, between its two dates, less its closed time.
import { Failure } from "../input/failure.ts";
import { dayOf, WEEKDAY_NAMES, weekdayOf } from "../time/calendar.ts";
import { formatDuration } from "../time/duration.ts";
import { DAY, type Duration, END_OF_TIME, type Instant, MINUTE, max, min } from "../time/instant.ts";
import { formatForPeople } from "../time/rfc3339.ts";
import { type ClosedTime, describeClosure, searchLimit } from "./closed/closures.ts";
import { buildClosedTime, type ExceptList } from "./closed/except.ts";
import { EVERY_DAY, type Weekdays } from "./days.ts";
import type { ScheduleSettings } from "./settings.ts";
import { type Span, windowOf, windowOn } from "./window.ts";

export type Opening =
  /** `open` is no earlier than the instant asked about. `close` is `END_OF_TIME` if it stays open. */
  ({ readonly kind: "open" } & Span) | { readonly kind: "never"; readonly reason: string };

export interface OpenTime {
  /** The first span, from `from` on, in which both `open` and `open + length` lie. Spans that touch are one. */
  readonly next: (from: Instant, length?: Duration) => Opening;
  /** Why it is closed at `instant`, or nothing if it is open. */
  readonly whyClosed: (instant: Instant) => string | undefined;
}

/** The first run of touching windows that ends after `instant`, from there on. */
function windowsFrom(settings: ScheduleSettings, days: Weekdays, instant: Instant): Span {
  const { zone } = settings;
  const window = windowOf(settings);
  if (window.length === DAY && days.size === 7) return { open: instant, close: END_OF_TIME };
  let run: Span | undefined;
  for (let day = dayOf(zone, instant) - 2; ; day++) {
    if (!days.has(weekdayOf(day))) continue;
    const { open, close } = windowOn(day, window, zone);
    if (run !== undefined && open > run.close) return run;
    if (close > instant)
      run = { open: run?.open ?? max(open, instant), close: max(close, run?.close ?? close) };
  }
}

function nextOpening(
  settings: ScheduleSettings,
  closed: ClosedTime,
  from: Instant,
  length: Duration,
): Opening {
  const { zone, days = EVERY_DAY, startAfter, stopAfter } = settings;
  const end = min(stopAfter === undefined ? END_OF_TIME : stopAfter + 1n, END_OF_TIME);
  const never = (reason: string): Opening => ({ kind: "never", reason });
  const goesOn = searchLimit();
  let longest: Duration = 0n;
  for (let at = max(from, startAfter ?? from); ; ) {
    const windows = windowsFrom(settings, days, at);
    const { open } = windows;
    if (open + length >= end)
      return never(
        stopAfter === undefined
          ? "the year 10000 comes first"
          : `stop_after is ${formatForPeople(stopAfter, zone)}`,
      );
    const closure = closed.next(open);
    const close = min(windows.close, closure?.from ?? end, end);
    if (open + length < close) return { kind: "open", open, close };

    longest = max(longest, close - open);
    const over = closure !== undefined && closure.from <= close ? closure : undefined;
    if (over?.until === END_OF_TIME) return never(`it is ${describeClosure(over, from, zone)}`);
    at = over?.until ?? close;
    if (goesOn(open, at, over)) continue;
    return never(
      longest > 0n
        ? `it stays open for ${formatDuration(longest)} at the most`
        : `all of its windows lie in closed time (${over?.reason})`,
    );
  }
}

function clockText(sinceMidnight: Duration): string {
  const minutes = Number((sinceMidnight % DAY) / MINUTE);
  return [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0")).join(":");
}

function whyClosed(settings: ScheduleSettings, closed: ClosedTime, instant: Instant): string | undefined {
  const { zone, days = EVERY_DAY, startAfter, stopAfter } = settings;
  if (stopAfter !== undefined && instant > stopAfter)
    return `past stop_after, ${formatForPeople(stopAfter, zone)}`;
  const closure = closed.next(instant);
  if (closure !== undefined && closure.from <= instant) return describeClosure(closure, instant, zone);
  if (startAfter !== undefined && instant < startAfter)
    return `before start_after, ${formatForPeople(startAfter, zone)}`;
  if (windowsFrom(settings, days, instant).open === instant) return undefined;

  const window = windowOf(settings);
  if (windowsFrom(settings, EVERY_DAY, instant).open > instant)
    return `outside the window of ${clockText(window.start)} to ${clockText(window.start + window.length)}`;
  const today = dayOf(zone, instant);
  const day = windowOn(today, window, zone).open <= instant ? today : today - 1;
  return `outside days, which lacks ${WEEKDAY_NAMES[weekdayOf(day)]}`;
}

/** `interval` plays no part, and `days` tests the day on which a window opens. `extra` closes more time. */
export async function buildOpenTime(settings: ScheduleSettings, extra?: ExceptList): Promise<OpenTime> {
  if (settings.cron !== undefined) {
    throw new Failure(
      `a source with ${settings.cron.key} has slots, and no windows to be open in. Write start, stop and days in its place.`,
    );
  }
  const closed = await buildClosedTime(settings, extra);
  return {
    next: (from, length = 0n) => nextOpening(settings, closed, from, length),
    whyClosed: (instant) => whyClosed(settings, closed, instant),
  };
}

/** Up to `count` open spans. If it is open at `from`, the first begins there. */
export function comingSpans({ next }: OpenTime, from: Instant, count: number): Span[] {
  const spans: Span[] = [];
  while (spans.length < count) {
    const opening = next(spans.at(-1)?.close ?? from);
    if (opening.kind === "never") break;
    spans.push({ open: opening.open, close: opening.close });
  }
  return spans;
}
