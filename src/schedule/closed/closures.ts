// Closed time: all that `except`, holidays and calendars shut. Checks, the gate and `next` all ask it.
import type { Zone } from "luxon";
import { countBefore } from "../../time/bisect.ts";
import { type Day, startOfDay } from "../../time/calendar.ts";
import { ascending, DAY, END_OF_TIME, type Instant, max } from "../../time/instant.ts";
import { formatForPeople } from "../../time/rfc3339.ts";
import type { Hint } from "../hints/hint.ts";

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
  /** Its `to` was typed as a date at 00:00, as spreadsheets write dates, so that date itself is open. */
  readonly endsAtTypedMidnight?: boolean;
}

/** Closures that recur, such as a region's holidays. It gives the first that ends after `instant`, at a cost that is flat. */
export type Closures = (instant: Instant) => Closure | undefined;

/** In any order, and they may overlap. The dated ones are searched by bisection, so there may be many. */
export type ClosureList = readonly (Closure | Closures)[];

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
  /** Every dated closure that ends after `instant`, and the next of each that recurs. */
  readonly coming: (instant: Instant) => Closure[];
  /** The last of the dated closures that follow `closure` without a gap, or else `closure` itself. */
  readonly lastAdjoining: (closure: Closure) => Closure;
  readonly isDayOff: (day: Day) => boolean;
  /** On the settings that it was built from. */
  readonly hints: (now: Instant) => Hint[];
}

/** A search asks for ever later instants, and an answer holds until its closure ends; "none" holds for a year. */
function remembering(closures: Closures): Closures {
  let last: { readonly asked: Instant; readonly closure: Closure | undefined } | undefined;
  return (instant) => {
    if (
      last === undefined ||
      instant < last.asked ||
      instant >= (last.closure?.until ?? last.asked + 365n * DAY)
    )
      last = { asked: instant, closure: closures(instant) };
    return last.closure;
  };
}

/** Answers as `ClosedTime.next` does, for closures that are sorted by their starts. */
function indexClosures(sorted: readonly Closure[]): Closures {
  // For each closure, the one that ends last among it and those before it.
  const longestSoFar: Closure[] = [];
  for (const closure of sorted) {
    const longest = longestSoFar.at(-1) ?? closure;
    longestSoFar.push(closure.until > longest.until ? closure : longest);
  }
  return (instant) => {
    const begun = countBefore(sorted.length, (index) => (sorted[index]?.from ?? 0n) <= instant);
    const longest = longestSoFar[begun - 1];
    return longest !== undefined && longest.until > instant ? longest : sorted[begun];
  };
}

function holds(closure: Closure | undefined, instant: Instant): closure is Closure {
  return closure !== undefined && closure.from <= instant;
}

export function combineClosures(
  list: ClosureList,
  zone: Zone,
  hints: ClosedTime["hints"] = () => [],
): ClosedTime {
  const recurring = list.filter((each) => typeof each === "function").map(remembering);
  const dated = list
    .filter((each): each is Closure => typeof each !== "function" && each.from < each.until)
    .sort((a, b) => ascending(a.from, b.from) || ascending(b.until, a.until));
  const nextDated = indexClosures(dated);
  const nextDayOff = indexClosures(dated.filter(({ dayOff }) => dayOff));

  const next: ClosedTime["next"] = (instant) => {
    const order = (a: Closure, b: Closure): number =>
      ascending(max(a.from, instant), max(b.from, instant)) || ascending(b.until, a.until);
    let first = nextDated(instant);
    for (const closures of recurring) {
      const closure = closures(instant);
      if (closure !== undefined && (first === undefined || order(closure, first) < 0)) first = closure;
    }
    return first;
  };
  const recurringBetween: ClosedTime["between"] = (from, until) => {
    const found: Closure[] = [];
    for (const closures of recurring) {
      for (let each = closures(from); each && each.from < until; each = closures(each.until))
        found.push(each);
    }
    return found;
  };
  return {
    next,
    between: (from, until) =>
      dated
        .filter((each) => each.until > from && each.from < until)
        .concat(recurringBetween(from, until))
        .sort((a, b) => ascending(a.from, b.from)),
    coming: (instant) => [
      ...dated.filter(({ until }) => until > instant),
      ...recurring.flatMap((closures) => closures(instant) ?? []),
    ],
    lastAdjoining: (closure) => {
      let last = closure;
      for (let each = nextDated(last.until); holds(each, last.until); each = nextDated(last.until))
        last = each;
      return last;
    },
    isDayOff: (day) => {
      const start = startOfDay(day, zone);
      return (
        holds(nextDayOff(start), start) || recurringBetween(start, start + 1n).some(({ dayOff }) => dayOff)
      );
    },
    hints,
  };
}
