// The spans of time that are open: a source's windows, between its two dates, less its closed time.
import { Failure } from "../input/failure.ts";
import { WEEKDAY_NAMES, weekdayOf } from "../time/calendar.ts";
import { formatDuration } from "../time/duration.ts";
import { DAY, type Duration, END_OF_TIME, type Instant, MINUTE, max, min } from "../time/instant.ts";
import { formatForPeople } from "../time/rfc3339.ts";
import { type ClosedTime, type ClosureList, describeClosure } from "./closed/closures.ts";
import { buildClosedTime } from "./closed/except.ts";
import { type Candidate, skipClosedTime } from "./closed/search.ts";
import { EVERY_DAY } from "./days.ts";
import { describeEnd, type ScheduleSettings } from "./settings.ts";
import { type Span, type WindowRule, windowsFrom } from "./window.ts";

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
function joinWindows(instant: Instant, rule: WindowRule): Span {
  if (rule.hours.length === DAY && (rule.days ?? EVERY_DAY).size === 7)
    return { open: instant, close: END_OF_TIME };
  const windows = windowsFrom(instant, rule);
  let { open, close } = windows.next().value;
  for (let next = windows.next().value; next.open <= close; next = windows.next().value)
    close = max(close, next.close);
  return { open: max(open, instant), close };
}

function nextOpening(
  settings: ScheduleSettings,
  closed: ClosedTime,
  from: Instant,
  length: Duration,
): Opening {
  const { zone, startAfter = from, last } = settings;
  const candidateFrom = (instant: Instant): Candidate | undefined => {
    const { open, close } = joinWindows(instant, settings);
    return open + length > last
      ? undefined
      : { first: open, last: open + length, close: min(close, last + 1n) };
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

function clockText(sinceMidnight: Duration): string {
  const minutes = Number((sinceMidnight % DAY) / MINUTE);
  return [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0")).join(":");
}

function whyClosed(settings: ScheduleSettings, closed: ClosedTime, instant: Instant): string | undefined {
  const { zone, hours, startAfter, stopAfter } = settings;
  if (stopAfter !== undefined && instant > stopAfter)
    return `past stop_after, ${formatForPeople(stopAfter, zone)}`;
  const closure = closed.next(instant);
  if (closure !== undefined && closure.from <= instant) return describeClosure(closure, instant, zone);
  if (startAfter !== undefined && instant < startAfter)
    return `before start_after, ${formatForPeople(startAfter, zone)}`;
  if (joinWindows(instant, settings).open === instant) return undefined;

  const { open, day } = windowsFrom(instant, { ...settings, days: EVERY_DAY }).next().value;
  if (open > instant)
    return `outside the window of ${clockText(hours.start)} to ${clockText(hours.start + hours.length)}`;
  return `outside days, which lacks ${WEEKDAY_NAMES[weekdayOf(day)]}`;
}

/** `interval` plays no part, and `days` tests the day on which a window opens. `extra` closes more time. */
export async function buildOpenTime(settings: ScheduleSettings, extra?: ClosureList): Promise<OpenTime> {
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
