// The spans of time that are open: a source's windows, between its two dates, less its closed time.
import { Failure } from "../input/failure.ts";
import { dayInZone, dayOfWeek, WEEKDAY_NAMES } from "../time/calendar.ts";
import { formatDuration } from "../time/duration.ts";
import { type Duration, END_OF_TIME, type Instant, max, min } from "../time/instant.ts";
import { formatForPeople } from "../time/rfc3339.ts";
import { formatTimeOfDay } from "../time/time-of-day.ts";
import { type ClosedTime, type ClosureList, describeClosure } from "./closed/closures.ts";
import { buildClosedTime } from "./closed/except.ts";
import { type Candidate, skipClosedTime } from "./closed/search.ts";
import { EVERY_DAY, formatDays } from "./days.ts";
import { describeEnd, type ScheduleSettings } from "./settings.ts";
import { joinSlotWindows } from "./slot-windows.ts";
import { buildSeries } from "./timetable.ts";
import { type JoinedWindows, joinDailyWindows, type Span, windowsFrom } from "./window.ts";

export type Opening =
  /** `open` is no earlier than the instant asked about. `close` is `END_OF_TIME` if it stays open. */
  ({ readonly kind: "open" } & Span) | { readonly kind: "never"; readonly reason: string };

/** What open time is made of. */
export interface OpenRule {
  readonly settings: ScheduleSettings;
  readonly closed: ClosedTime;
  readonly windows: JoinedWindows;
}

export interface OpenTime extends OpenRule {
  /** The first span, from `from` on, in which both `open` and `open + length` lie. Spans that touch are one. */
  readonly next: (from: Instant, length?: Duration) => Opening;
  /** Why it is closed at `instant`, as a whole clause, or nothing if it is open. */
  readonly whyClosed: (instant: Instant) => string | undefined;
}

function nextOpening({ settings, closed, windows }: OpenRule, from: Instant, length: Duration): Opening {
  const { zone, startAfter = from, last } = settings;
  const candidateFrom = (instant: Instant): Candidate | undefined => {
    const open = windows.firstOpen(instant);
    if (open + length > last) return undefined;
    const close = windows.findClose(open, length, min(closed.next(open)?.from ?? END_OF_TIME, last + 1n));
    return { first: open, last: open + length, close: min(close, last + 1n) };
  };
  const { found, passed, longest, gaveUp } = skipClosedTime(
    closed,
    candidateFrom(max(from, startAfter)),
    candidateFrom,
  );
  if (found !== undefined) return { kind: "open", open: found.first, close: found.close };

  const never = (reason: string): Opening => ({ kind: "never", reason });
  const closure = passed.at(-1);
  if (closure?.until === END_OF_TIME) return never(`it is ${describeClosure(closure, from, zone)}`);
  if (!gaveUp) return never(describeEnd(settings));
  if (longest > 0n) return never(`it stays open for ${formatDuration(longest)} at the most`);
  return never(`all of its windows lie in closed time (${closure?.reason})`);
}

function whyOutsideWindows(instant: Instant, settings: ScheduleSettings): string {
  const { zone, hours, days = EVERY_DAY, duration } = settings;
  if (duration !== undefined)
    return `the time is outside the windows, which last ${formatDuration(duration)} from each slot`;
  const { open, day } = windowsFrom(instant, { ...settings, days: EVERY_DAY }).next().value;
  if (open > instant)
    return `the time is outside the window of ${formatTimeOfDay(hours.start)} to ${formatTimeOfDay(hours.start + hours.length)}`;
  const [name, notListed] = [WEEKDAY_NAMES[dayOfWeek(day)], `is not in days (${formatDays(days)})`];
  return day === dayInZone(zone, instant)
    ? `${name} ${notListed}`
    : `the night's window begins on ${name}, which ${notListed}`;
}

function whyClosed({ settings, closed, windows }: OpenRule, instant: Instant): string | undefined {
  const { zone, startAfter, stopAfter } = settings;
  if (stopAfter !== undefined && instant > stopAfter)
    return `stop_after (${formatForPeople(stopAfter, zone)}) has passed`;
  const closure = closed.next(instant);
  if (closure !== undefined && closure.from <= instant) {
    const end =
      closure.until < END_OF_TIME ? `lasts until ${formatForPeople(closure.until, zone)}` : "has no end";
    return `a freeze or holiday ${end} (${closure.reason})`;
  }
  if (startAfter !== undefined && instant < startAfter)
    return `start_after (${formatForPeople(startAfter, zone)}) has not come`;
  return windows.firstOpen(instant) === instant ? undefined : whyOutsideWindows(instant, settings);
}

/**
 * The windows are those of `duration`, or else of `start`, `stop` and `days`, in which `interval` plays no part.
 * `extra` closes more time.
 */
export async function buildOpenTime(settings: ScheduleSettings, extra?: ClosureList): Promise<OpenTime> {
  const { cron, duration, zone } = settings;
  if (cron !== undefined && duration === undefined) {
    throw new Failure(
      `a source with ${cron.key} has slots, and no windows to be open in. Add duration, such as "6h", to open one at each slot; or write start, stop and days in place of ${cron.key}.`,
    );
  }
  const closed = await buildClosedTime(settings, extra);
  const windows =
    duration === undefined
      ? joinDailyWindows(settings)
      : joinSlotWindows(await buildSeries(settings, closed), duration, zone);
  const rule = { settings, closed, windows };
  return {
    ...rule,
    next: (from, length = 0n) => nextOpening(rule, from, length),
    whyClosed: (instant) => whyClosed(rule, instant),
  };
}

/**
 * Up to `count` spans in which a gate passes: those of open time, each less the `runway` at its end. If it is open
 * at `from`, the first begins there.
 */
export function comingSpans({ next }: OpenTime, from: Instant, count: number, runway: Duration = 0n): Span[] {
  const spans: Span[] = [];
  for (let at = from; spans.length < count && at < END_OF_TIME; ) {
    const opening = next(at, runway);
    if (opening.kind === "never") break;
    at = opening.close;
    spans.push({ open: opening.open, close: at < END_OF_TIME ? at - runway : at });
  }
  return spans;
}
