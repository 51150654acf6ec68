// Closed time: all that `except` and `except_holidays` shut. Checks, the gate and `next` all ask it.
import type { Zone } from "luxon";
import { type Day, midnightOf, resolve } from "../../time/calendar.ts";
import { ascending, END_OF_TIME, type Instant, max } from "../../time/instant.ts";
import { formatForPeople } from "../../time/rfc3339.ts";

export interface Closure {
  readonly from: Instant;
  /** The first instant after it; `END_OF_TIME` if it has no end. */
  readonly until: Instant;
  /** The entry's `reason`, else its own words; or the holiday's name. */
  readonly reason: string;
  /** Whether it comes again, every day, week or year. */
  readonly recurs: boolean;
  /** A holiday of whole days, or an entry for a single day. Only these move `15W` and `LW`. */
  readonly dayOff: boolean;
}

/** The closures of one entry or region. It gives the first that ends after `instant`, at a cost that is flat. */
export type Closures = (instant: Instant) => Closure | undefined;

/** As seen at `now`: "closed until 2027-12-01 00:00:00 +01:00 (sales)". */
export function describeClosure({ from, until, reason }: Closure, now: Instant, zone: Zone): string {
  const start = from > now ? ` from ${formatForPeople(from, zone)}` : "";
  const end = until < END_OF_TIME ? `until ${formatForPeople(until, zone)}` : "with no end";
  return `closed${start} ${end} (${reason})`;
}

export interface ClosedTime {
  /** Of the closures that hold `instant`, the one that lasts longest; failing that, the next to begin. */
  readonly next: (instant: Instant) => Closure | undefined;
  /** Every closure that has a part in the range, in order of their starts. They may overlap. */
  readonly between: (from: Instant, until: Instant) => Closure[];
  readonly isDayOff: (day: Day) => boolean;
}

/** A search asks for ever later instants, and each answer holds until its closure ends. */
function remembering(closures: Closures): Closures {
  let last: { readonly asked: Instant; readonly closure: Closure | undefined } | undefined;
  return (instant) => {
    if (last?.closure === undefined || instant < last.asked || instant >= last.closure.until)
      last = { asked: instant, closure: closures(instant) };
    return last.closure;
  };
}

export function combineClosures(sources: readonly Closures[], zone: Zone): ClosedTime {
  const all = sources.map(remembering);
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
