// What the log says of a calendar, so that a wrong file or a wrong `match` shows before it does harm.
import type { Zone } from "luxon";
import { listed, quote } from "../input/words.ts";
import type { Closure, ClosureList } from "../schedule/closed/closures.ts";
import { END_OF_TIME, type Instant, max } from "../time/instant.ts";
import { formatForPeople } from "../time/rfc3339.ts";

/** An entry of a list, or an event with all its repeats, as closed time. */
export interface PlacedEntry {
  readonly title: string;
  readonly closures: ClosureList;
  /** When its last closure ends: `END_OF_TIME` if never, and nothing if it closes no time. */
  readonly end: Instant | undefined;
}

export interface Description {
  /** One line: "read 12 entries from …". */
  readonly summary: string;
  readonly warnings: string[];
}

interface Contents {
  readonly name: string;
  readonly zone: Zone;
  readonly matched: readonly PlacedEntry[];
  /** Nothing without a `match`. */
  readonly leftOut: readonly PlacedEntry[] | undefined;
  readonly ignored: readonly string[];
}

const MAX_NAMED = 10;

export function listSome(items: readonly string[]): string {
  const more = items.length - MAX_NAMED;
  return listed(more > 0 ? [...items.slice(0, MAX_NAMED), `${more} more`] : items);
}

function describeEnd({ matched, zone }: Contents, now: Instant): string[] {
  const ends = matched.flatMap(({ end }) => end ?? []);
  if (ends.length === 0) return [];
  const last = ends.reduce((latest, end) => max(latest, end));
  if (last >= END_OF_TIME) return ["at least one has no end, or repeats without end"];
  return [`the last ${last > now ? "ends" : "ended"} at ${formatForPeople(last, zone)}`];
}

function closureInForce({ closures, end }: PlacedEntry, now: Instant): Closure | undefined {
  if (end === undefined || end <= now) return undefined;
  return closures
    .map((each) => (typeof each === "function" ? each(now) : each))
    .find((closure) => closure !== undefined && closure.from <= now && now < closure.until);
}

export function describeCalendar(contents: Contents, now: Instant): Description {
  const { name, matched, leftOut, ignored } = contents;
  const count = matched.length + (leftOut?.length ?? 0);
  const matching = leftOut && `, of which ${matched.length} ${matched.length === 1 ? "matches" : "match"}`;
  const summary = [
    `read ${count} ${count === 1 ? "entry" : "entries"} from ${name}${matching ?? ""}`,
    ...describeEnd(contents, now),
    ...(ignored.length === 0 ? [] : [`ignored ${listSome(ignored)}`]),
  ].join("; ");

  const inForce = (leftOut ?? []).flatMap((entry) => closureInForce(entry, now)?.reason ?? []);
  const titles = [...new Set(inForce)].map(quote);
  const warning = `match leaves out ${listSome(titles)}, which ${titles.length === 1 ? "is" : "are"} in force now in ${name}. If that should close time, correct its title or add a word to match.`;
  return { summary, warnings: titles.length === 0 ? [] : [warning] };
}
