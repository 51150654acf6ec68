// A stretch of closed time, whether it comes from `except` or from a holiday.
import type { Zone } from "luxon";
import { END_OF_TIME, type Instant } from "../time/instant.ts";
import { formatForPeople } from "../time/rfc3339.ts";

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
