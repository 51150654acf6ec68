import { Failure } from "../input/failure.ts";
import { listed, quote, tidy } from "../input/words.ts";
import { WEEKDAY_NAMES } from "../time/calendar.ts";
import { weekdayNamed } from "../time/names.ts";

/** Weekdays, with 0 for Sunday. Never empty. */
export type Weekdays = ReadonlySet<number>;

export const EVERY_DAY: Weekdays = new Set(WEEKDAY_NAMES.keys());
export const DAYS_FIX = 'Write day names, such as [Monday, Thursday], "Mon-Fri" or "weekends".';

function weekdayIn(name: string): number {
  const weekday = weekdayNamed(name);
  if (weekday === undefined) throw new Failure(`${quote(name)} is not a day. ${DAYS_FIX}`);
  return weekday;
}

function weekdaysIn(term: string): number[] {
  const range = term.replace(/^weekdays?$/, "mon-fri").replace(/^weekends?$/, "sat-sun");
  const [from = "", to = from, ...rest] = range.split("-");
  if (rest.length > 0) throw new Failure(`${quote(term)} is not a range of days. ${DAYS_FIX}`);
  const first = weekdayIn(from);
  return Array.from({ length: ((weekdayIn(to) - first + 7) % 7) + 1 }, (_, step) => (first + step) % 7);
}

/** An empty list is the same as none, as in stock. */
export function parseDays(texts: readonly string[]): Weekdays | undefined {
  const terms = texts.flatMap((text) =>
    tidy(text)
      .toLowerCase()
      .replace(/ ?[-–—] ?| to /g, "-")
      .replace(/,$/, "")
      .split(/[, ]+(?:and )?/),
  );
  return terms.length === 0 ? undefined : new Set(terms.flatMap(weekdaysIn));
}

/** "Mon-Thu", or "Mon, Wed and Fri-Sun". */
export function formatDays(days: Weekdays): string {
  const week = [1, 2, 3, 4, 5, 6, 0].map((weekday) =>
    days.has(weekday) ? WEEKDAY_NAMES[weekday]?.slice(0, 3) : " ",
  );
  const runs = week.join("").trim().split(/ +/);
  return listed(runs.map((run) => (run.length > 3 ? `${run.slice(0, 3)}-${run.slice(-3)}` : run)));
}
