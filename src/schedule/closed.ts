// Closed time: all that `except` and `except_holidays` shut. Checks, the gate and `next` all ask it.
import { type Day, midnightOf, resolve } from "../time/calendar.ts";
import { ascending, DAY, type Duration, type Instant, max } from "../time/instant.ts";
import type { Closure, Closures } from "./closure.ts";
import { type ExceptList, parseExcept } from "./except.ts";
import type { ScheduleSettings } from "./settings.ts";

export interface ClosedTime {
  /** Of the closures that hold `instant`, the one that lasts longest; failing that, the next to begin. */
  readonly next: (instant: Instant) => Closure | undefined;
  /** Every closure that has a part in the range, in order of their starts. They may overlap. */
  readonly between: (from: Instant, until: Instant) => Closure[];
  readonly isDayOff: (day: Day) => boolean;
}

/** The calendar's weekdays and leap days repeat within this. */
const MAX_SEARCH: Duration = 30n * 366n * DAY;
/** Enough to take a daily timer through a year's clock changes. */
const MAX_STEPS = 400;
/** However many steps they take, the days of some weeks are always searched. */
const MIN_SEARCH: Duration = 35n * DAY;

/** A search asks for ever later instants, and each answer holds until its closure ends. */
function remembering(closures: Closures): Closures {
  let last: { readonly asked: Instant; readonly closure: Closure | undefined } | undefined;
  return (instant) => {
    if (last?.closure === undefined || instant < last.asked || instant >= last.closure.until)
      last = { asked: instant, closure: closures(instant) };
    return last.closure;
  };
}

/** The source's closed time, and that of `extra`, such as a gate's file. */
export async function closedTimeOf(
  { zone, except, exceptHolidays }: ScheduleSettings,
  extra?: ExceptList,
): Promise<ClosedTime> {
  const all = [
    ...parseExcept({ name: "except", entries: except }, zone),
    ...(extra === undefined ? [] : parseExcept(extra, zone)),
    ...(exceptHolidays.length === 0
      ? []
      : (await import("./holidays.ts")).parseRegions(exceptHolidays, zone)),
  ].map(remembering);

  const next: ClosedTime["next"] = (instant) => {
    const order = (a: Closure, b: Closure): number =>
      ascending(max(a.from, instant), max(b.from, instant)) || ascending(b.until, a.until);
    let first: Closure | undefined;
    for (const closures of all) {
      const closure = closures(instant);
      if (closure !== undefined && (first === undefined || order(closure, first) < 0)) first = closure;
    }
    return first;
  };
  const between: ClosedTime["between"] = (from, until) => {
    const found: Closure[] = [];
    for (const closures of all) {
      for (let each = closures(from); each && each.from < until; each = closures(each.until))
        found.push(each);
    }
    return found.sort((a, b) => ascending(a.from, b.from));
  };
  const isDayOff: ClosedTime["isDayOff"] = (day) => {
    const start = resolve(zone, midnightOf(day));
    return between(start, start + 1n).some(({ dayOff }) => dayOff);
  };
  return { next, between, isDayOff };
}

/**
 * Closures that recur may leave nothing open, ever, so a search must give up. It reports each step that it takes,
 * and learns whether to go on. A step over a dated closure is free, however long: there are only so many.
 */
export function searchLimit(): (from: Instant, to: Instant, over?: Closure) => boolean {
  let steps = 0;
  let start: Instant | undefined;
  return (from, to, over) => {
    start ??= from;
    if (over?.recurs === false) start += to - from;
    else steps++;
    return to - start < MIN_SEARCH || (steps < MAX_STEPS && to - start < MAX_SEARCH);
  };
}
