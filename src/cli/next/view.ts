// What the views of `next` share: the times, the windows and the calendar.
import type { Zone } from "luxon";
import type { Timer } from "../../pipeline/timers.ts";
import type { Source } from "../../resource/source.ts";
import type { ClosureList } from "../../schedule/closed/closures.ts";
import type { Span } from "../../schedule/window.ts";
import { type Day, dayInZone, dayOfWeek, WEEKDAY_NAMES } from "../../time/calendar.ts";
import { type Duration, END_OF_TIME, type Instant } from "../../time/instant.ts";
import { formatForPeople } from "../../time/rfc3339.ts";

/** A timer whose variables hide nothing that the view shows. */
export interface Subject {
  readonly timer: Timer;
  readonly source: Source;
  /** The keys that are left out of `source`, because of a variable. */
  readonly hidden: readonly string[];
  /** The closed time of its calendars, from `except_url` and `--except-file`. */
  readonly closures: ClosureList;
  /** From `--runway`. */
  readonly runway: Duration;
  /** Whether it is the only timer that is shown. */
  readonly isAlone: boolean;
  /** It may ask servers, so a view first refuses what it can. */
  readonly start: () => Promise<Instant>;
}

export interface Section {
  readonly lines: readonly string[];
  readonly json: object;
  /** What the lines or the JSON alone would leave a reader to wonder at. */
  readonly notes: readonly string[];
  readonly hints: readonly string[];
}

export interface View {
  /** What it shows, as in "cannot know its times". */
  readonly noun: string;
  /** The keys of a source on which that depends. */
  readonly keys: (source: unknown) => readonly string[];
  /** Whether it reads the source as a gate does. */
  readonly isForGates?: boolean;
  readonly defaultCount: number;
  readonly emptyJson: object;
  readonly show: (subject: Subject, count: number) => Promise<Section>;
}

/** Starts each note on something that could change what is shown. */
export const LEFT_OUT = "not taken into account";

/** A message about a timer. A bare source is named "source", as many messages start. */
export function about(name: string, message: string): string {
  return name === "source" && /^source[ :]/.test(message) ? message : `${name}: ${message}`;
}

export function shortWeekday(day: Day): string {
  return WEEKDAY_NAMES[dayOfWeek(day)]?.slice(0, 3) ?? "";
}

/** "Mon 2027-01-04 08:41:07 +01:00". */
export function formatWithWeekday(instant: Instant, zone: Zone): string {
  return `${shortWeekday(dayInZone(zone, instant))} ${formatForPeople(instant, zone)}`;
}

export function formatSpan({ open, close }: Span, zone: Zone): string {
  return (
    formatWithWeekday(open, zone) +
    (close < END_OF_TIME ? ` to ${formatWithWeekday(close, zone)}` : ", with no end")
  );
}
