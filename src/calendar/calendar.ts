// A calendar once it is read: plain data that holds in any `location`, with any `match`, and at any time.
import { MIB } from "../input/document.ts";
import { Failure } from "../input/failure.ts";
import type { CalendarEvent, ZoneDefinition } from "./ical/event.ts";

export const MAX_CALENDAR_BYTES = 8 * MIB;
export const MAX_CALENDAR_ENTRIES = 20_000;

/** Where a calendar's bytes came from. */
export interface Origin {
  /** What messages call the calendar. */
  readonly name: string;
  /** A server may send a page in a calendar's place, so its reply must not be empty, and is never quoted whole. */
  readonly isFetched: boolean;
}

/** An entry of a YAML, JSON or CSV file, with the keys of `except`. It has `date` or `from`. */
export interface ListEntry {
  readonly date?: string;
  readonly from?: string;
  readonly to?: string;
  readonly reason: string;
}

export interface Calendar {
  readonly entries: readonly ListEntry[];
  readonly events: readonly CalendarEvent[];
  /** The time zones of `events`, by the names that the file gives them. */
  readonly zones: readonly (readonly [string, ZoneDefinition])[];
  /** What the file holds that closes no time, each as the log names it: `the field "scope"`. */
  readonly ignored: readonly string[];
}

export const EMPTY_CALENDAR: Calendar = { entries: [], events: [], zones: [], ignored: [] };

export function refuseTooMany(name: string, count: number): void {
  if (count > MAX_CALENDAR_ENTRIES) {
    throw new Failure(
      `${name} has over ${MAX_CALENDAR_ENTRIES} entries, which is the limit. Drop past ones, or join days into ranges.`,
    );
  }
}

/** `finding` follows the calendar's name, and quotes nothing: a login page or an error may hold the URL. */
export function notCalendar({ name, isFetched }: Origin, finding: string): Failure {
  const fix = isFetched
    ? "Check that the URL is that of the raw file or feed, and that its token is valid. For no entries, serve []."
    : 'Write a list of entries as in except, such as "- 2027-03-01" on each line, or [] for none; or use CSV or iCalendar.';
  return new Failure(`${name} ${finding}. ${fix}`);
}
