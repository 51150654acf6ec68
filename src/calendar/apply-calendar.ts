// From a calendar that has been read to the time that it closes, in one `location` and under one `match`.
import type { Zone } from "luxon";
import { tidy } from "../input/words.ts";
import type { ClosureList } from "../schedule/closed/closures.ts";
import { parseEntry } from "../schedule/closed/except.ts";
import { END_OF_TIME, type Instant, max } from "../time/instant.ts";
import type { Calendar, ListEntry } from "./calendar.ts";
import { type Description, describeCalendar, type PlacedEntry } from "./describe.ts";

export interface CalendarUse {
  /** What messages call the calendar. */
  readonly name: string;
  readonly zone: Zone;
  /** If it has any words, only the entries whose title holds one of them close time. */
  readonly match?: readonly string[] | undefined;
}

export interface AppliedCalendar {
  readonly closures: ClosureList;
  readonly describe: (now: Instant) => Description;
}

function placeEntry(entry: ListEntry, { name, zone }: CalendarUse): PlacedEntry {
  const closures = parseEntry(entry, name, zone);
  const ends = closures.map((each) => (typeof each === "function" ? END_OF_TIME : each.until));
  return { title: entry.reason, closures, end: ends.length === 0 ? undefined : max(0n, ...ends) };
}

/** Editors differ in their spaces, and in how they encode an accent. */
function comparable(text: string): string {
  return tidy(text).normalize("NFKC").toLowerCase();
}

export async function applyCalendar(calendar: Calendar, use: CalendarUse): Promise<AppliedCalendar> {
  const entries = [
    ...calendar.entries.map((entry) => placeEntry(entry, use)),
    ...(calendar.events.length === 0
      ? []
      : (await import("./ical/occurrences.ts")).placeEvents(calendar, use)),
  ];
  const words = use.match?.length ? use.match.map(comparable) : undefined;
  const matches = ({ title }: PlacedEntry): boolean =>
    words?.some((word) => comparable(title).includes(word)) ?? true;
  const matched = entries.filter(matches);
  const leftOut = words && entries.filter((entry) => !matches(entry));
  return {
    closures: matched.flatMap(({ closures }) => closures),
    describe: (now) => describeCalendar({ ...use, matched, leftOut, ignored: calendar.ignored }, now),
  };
}
