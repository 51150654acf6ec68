// The one search through closed time, for a timer's next turn and for a gate's next opening.
import { DAY, type Duration, END_OF_TIME, type Instant, max, min } from "../../time/instant.ts";
import type { ClosedTime, Closure } from "./closures.ts";

/** It is taken if all from `first` to `last`, both included, is open and lies before `close`. */
export interface Candidate {
  readonly first: Instant;
  readonly last: Instant;
  readonly close: Instant;
}

export interface Search<T> {
  /** Its `close` is brought forward to where closed time begins. */
  readonly found: T | undefined;
  /** The closures that were in a candidate's way, in order. */
  readonly passed: readonly Closure[];
  /** The most that was open of a candidate that was not taken. */
  readonly longest: Duration;
  readonly gaveUp: boolean;
}

/** The calendar's weekdays and leap days repeat within this. */
export const MAX_SEARCH: Duration = 30n * 366n * DAY;
/** Enough to take a daily timer through a year's clock changes. */
const MAX_STEPS = 400;
/** However many steps they take, the days of some weeks are always searched. */
const MIN_SEARCH: Duration = 35n * DAY;

/** Closures that recur may leave nothing open, ever, so the search may give up. */
export function skipClosedTime<T extends Candidate>(
  closed: ClosedTime,
  first: T | undefined,
  nextFrom: (instant: Instant, rejected: T) => T | undefined,
): Search<T> {
  const passed: Closure[] = [];
  let [steps, searched, longest, reached] = [0, 0n, 0n, first?.first ?? 0n];
  for (let candidate = first; candidate !== undefined; ) {
    const next = closed.next(candidate.first);
    const close = min(candidate.close, next?.from ?? END_OF_TIME);
    if (candidate.last < close) return { found: { ...candidate, close }, passed, longest, gaveUp: false };

    longest = max(longest, close - candidate.first);
    let closure = next !== undefined && next.from <= close ? next : undefined;
    if (closure !== undefined) {
      passed.push(closure);
      closure = closed.lastAdjoining(closure);
      if (closure !== passed.at(-1)) passed.push(closure);
    }
    const resume = closure?.until ?? close;
    if (resume >= END_OF_TIME) break;
    // A step over a dated closure is free, however long: there are only so many.
    if (closure?.recurs !== false) {
      steps++;
      searched += resume - reached;
    }
    reached = resume;
    if (searched >= (steps < MAX_STEPS ? MAX_SEARCH : MIN_SEARCH))
      return { found: undefined, passed, longest, gaveUp: true };
    candidate = nextFrom(resume, candidate);
  }
  return { found: undefined, passed, longest, gaveUp: false };
}
