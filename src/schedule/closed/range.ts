// The closures between two boundaries of one kind.
import type { Zone } from "luxon";
import { Failure } from "../../input/failure.ts";
import {
  dateOfDay,
  dayInZone,
  dayOfDate,
  resolve,
  type WallTime,
  wallMidnight,
} from "../../time/calendar.ts";
import { resolveDate } from "../../time/date.ts";
import { DAY, END_OF_TIME, floorDiv, type Instant, min } from "../../time/instant.ts";
import { type Boundary, LEAP_YEAR } from "./boundary.ts";
import type { Closure, Closures } from "./closures.ts";

export interface Range extends Pick<Closure, "reason" | "dayOff"> {
  readonly from: Boundary;
  readonly to: Boundary | undefined;
}

/** Occurrences are empty in a gap, or for want of a 29 February, which may stay away for eight years. */
const MAX_EMPTY = 12;

/** An end without a time includes its day; one with a time is the first open instant. */
function firstOpen({ wall, hasTime }: Boundary): WallTime {
  return hasTime ? wall : wall + DAY;
}

function once({ from: start, to: end, reason, dayOff }: Range, zone: Zone): Closure {
  const from = resolveDate(start, zone);
  const until = end === undefined ? END_OF_TIME : resolveDate({ ...end, wall: firstOpen(end) }, zone);
  // A range that a gap swallows is empty, but no mistake.
  const backwards =
    end !== undefined && end.offset === start.offset ? firstOpen(end) <= start.wall : until <= from;
  if (backwards) throw new Failure("The range runs backwards, or is empty. Put to after from.");
  const closure = { from, until: min(until, END_OF_TIME), reason, dayOff, recurs: false };
  // A few hours up to midnight are no range of dates.
  return end?.isTypedMidnight && firstOpen(end) - start.wall >= DAY
    ? { ...closure, endsAtTypedMidnight: true }
    : closure;
}

/** A range that comes again and again, with its occurrences numbered. */
interface Recurrence {
  /** A number no higher than that of the first occurrence which ends after `instant`. */
  readonly before: (instant: Instant) => number;
  readonly occurrence: (index: number) => readonly [WallTime, WallTime];
}

/** As with a window, an end that is not after the start falls in the next period. */
function every(period: bigint, from: Boundary, to: Boundary): Recurrence {
  const length = (((firstOpen(to) - from.wall) % period) + period) % period || period;
  return {
    before: (instant) => Number(floorDiv(instant - from.wall - length - DAY, period)),
    occurrence: (index) => {
      const start = from.wall + BigInt(index) * period;
      return [start, start + length];
    },
  };
}

/** Moves a time of `LEAP_YEAR` to `year`. Where 29 February is missing, it shrinks to an instant. */
function inYear(year: number, wall: WallTime): WallTime {
  const date = dateOfDay(Number(wall / DAY));
  const day = dayOfDate(year + date.year - LEAP_YEAR, date.month, date.day);
  return day === undefined ? wallMidnight(dayOfDate(year, 3, 1) ?? 0) : wallMidnight(day) + (wall % DAY);
}

function yearly(from: Boundary, to: Boundary, zone: Zone): Recurrence {
  const wraps = firstOpen(to) <= from.wall;
  return {
    before: (instant) => dateOfDay(dayInZone(zone, instant)).year - 2,
    occurrence: (year) => [inYear(year, from.wall), inYear(wraps ? year + 1 : year, firstOpen(to))],
  };
}

export function placeRange(range: Range, zone: Zone): Closure | Closures {
  const { from: start, to: end, reason, dayOff } = range;
  if (end !== undefined && end.kind !== start.kind) {
    throw new Failure(
      "from and to are of different kinds. Make both dates, days of the year, weekdays or times of day.",
    );
  }
  if (start.kind === "once") return once(range, zone);
  if (end === undefined)
    throw new Failure("A range needs an end, unless from is a date with a year. Add to, or write the year.");

  const { before, occurrence } =
    start.kind === "yearly"
      ? yearly(start, end, zone)
      : every(start.kind === "weekly" ? 7n * DAY : DAY, start, end);
  return (instant) => {
    for (let index = before(instant), empty = 0; empty < MAX_EMPTY; index++) {
      const [fromWall, untilWall] = occurrence(index);
      const [from, until] = [resolve(zone, fromWall), min(resolve(zone, untilWall), END_OF_TIME)];
      if (from >= until) empty++;
      else if (until > instant) return { from, until, reason, dayOff, recurs: true };
    }
    return undefined;
  };
}
