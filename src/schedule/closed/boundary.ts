// One end of an `except` entry: a date, a day of the year, a weekday or a time of day.
import { Failure } from "../../input/failure.ts";
import { tidy } from "../../input/words.ts";
import { type Day, dayOfDate, type WallTime, wallMidnight } from "../../time/calendar.ts";
import { parseDate, splitWeekday } from "../../time/date.ts";
import { DAY, type Duration } from "../../time/instant.ts";
import { monthNamed } from "../../time/names.ts";
import { parseClockTime, parseTimeOfDay } from "../../time/time-of-day.ts";

export interface Boundary {
  /** How often it comes. */
  readonly kind: "once" | "yearly" | "weekly" | "daily";
  /** When it comes. One that recurs is placed in `LEAP_YEAR`, in the first week of 1970, or on its first day. */
  readonly wall: WallTime;
  readonly offset: Duration | undefined;
  readonly hasTime: boolean;
  /** A date with the time 00:00. */
  readonly isTypedMidnight?: boolean;
}

/** A year that has every day. */
export const LEAP_YEAR = 2000;

export const BOUNDARY_FIX =
  'Write a date such as "2027-03-01", a day of each year such as "Dec 24", or a weekday; for a range, from and to, which may have times.';

const FIRST_SUNDAY: Day = 3;
const YEARLY_FORMS = [
  /^(?<month>[a-z]{3,})\.?[ -](?<day>\d\d?)(?:st|nd|rd|th)?(?:,? (?<time>.+))?$/,
  /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[ -](?<month>[a-z]{3,})\.?(?:,? (?<time>.+))?$/,
];

/** "a to b" and "a..b"; "2027-03-01/2027-03-05"; "Mar 1-5" and "Dec 24-Jan 2"; "1-5 Mar" and "24 Dec-2 Jan". */
const RANGE_FORMS = [
  / (to|-) |\.\.|[–—…]/,
  /^\d{4}-\d\d-\d\d[-/]\d{4}-/,
  /^[a-z]{3,}\.? \d\d?(st|nd|rd|th)?-/,
  /^\d\d?(st|nd|rd|th|\.)?( [a-z]{3,})?-\d\d?(st|nd|rd|th|\.)? [a-z]{3}/,
];
const RANGE_FIX = "For a range, write from and to, as in { from: 2027-03-01, to: 2027-03-05 }.";

function recurring(kind: Boundary["kind"], day: Day, time: string | undefined): Boundary {
  if (time === undefined) return { kind, wall: wallMidnight(day), offset: undefined, hasTime: false };
  const { sinceMidnight, offset } = parseTimeOfDay(time);
  if (offset !== undefined) throw new Failure("A time that recurs is read in location. Drop the offset.");
  const endsDay = parseClockTime(time)?.sinceMidnight === DAY;
  return { kind, wall: wallMidnight(day) + (endsDay ? DAY : sinceMidnight), offset, hasTime: true };
}

function once(text: string): Boundary {
  const date = parseDate(text);
  // "Dec 24 1400" would otherwise be a date long past, and close nothing.
  if (date.wall < 0n)
    throw new Failure('That year is before 1970. Write a time with a colon, as in "14:00".');
  return {
    kind: "once",
    ...date,
    isTypedMidnight: date.hasTime && date.wall % DAY === 0n && !/24:?00/.test(text),
  };
}

/** Spellings that have a second reading, under which less would be closed than their author meant. */
function refuseUnclear(text: string): void {
  if (/^\d\d?[-/.]\d\d?\.?$/.test(text))
    throw new Failure('It is unclear which number is the day and which the month. Name it, as in "Dec 24".');
  if (text.includes("midnight") && parseClockTime(text) === undefined)
    throw new Failure(
      'It is unclear which midnight that is. Write "00:00" for the start of the day, or "24:00" for its end.',
    );
  if (/(^| )\d\d?:\d\d-\d\d:\d\d$/.test(text))
    throw new Failure("For a range of times, write from and to. For a date's offset, put a space before it.");
}

export function parseBoundary(typed: string): Boundary {
  const text = tidy(typed).toLowerCase();
  if (/^\d{4}-\d\d$/.test(text)) throw new Failure(BOUNDARY_FIX);
  if (RANGE_FORMS.some((form) => form.test(text))) throw new Failure(RANGE_FIX);
  refuseUnclear(text);
  if (parseClockTime(text) !== undefined) return recurring("daily", 0, text);

  const [weekday, rest] = splitWeekday(text);
  if (weekday !== undefined) {
    const hasDate = /[a-z]{3}|^\d{4}[-/.]\d\d?[-/.]/.test(rest) && parseClockTime(rest) === undefined;
    return hasDate ? once(text) : recurring("weekly", FIRST_SUNDAY + weekday, rest || undefined);
  }

  const { month = "", day, time } = YEARLY_FORMS.map((form) => form.exec(text)?.groups).find(Boolean) ?? {};
  const monthNumber = monthNamed(month);
  if (monthNumber !== undefined && !/^\d{4}\b/.test(time ?? "")) {
    const date = dayOfDate(LEAP_YEAR, monthNumber, Number(day));
    if (date === undefined) throw new Failure("There is no such date. Check the day against the month.");
    return recurring("yearly", date, time);
  }
  if (!/\d/.test(text)) throw new Failure(BOUNDARY_FIX);
  return once(text);
}
