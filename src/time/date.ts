import type { Zone } from "luxon";
import { Failure } from "../input/failure.ts";
import { tidy } from "../input/words.ts";
import { dayOfDate, dayOfWeek, resolve, type WallTime, WEEKDAY_NAMES, wallMidnight } from "./calendar.ts";
import { DAY, type Duration, type Instant } from "./instant.ts";
import { monthNamed, weekdayNamed } from "./names.ts";
import { parseClockTime } from "./time-of-day.ts";

/** A typed date and time, which without an offset still needs a zone. */
interface TypedDate {
  readonly wall: WallTime;
  readonly offset: Duration | undefined;
  readonly hasTime: boolean;
}

export const DATE_FIX = 'Write a date such as "2027-01-31" or "2027-01-31T09:00:00".';

const DATE_FORMS = [
  /^(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)(?:[t ](?<time>.+))?$/,
  /^(?<month>[a-z]{3,})\.? (?<day>\d\d?)(?:st|nd|rd|th)?,? (?<year>\d{4})(?:,? (?<time>.+))?$/,
  /^(?<day>\d\d?)(?:st|nd|rd|th)?[ -](?<month>[a-z]{3,})\.?,?[ -](?<year>\d{4})(?:,? (?<time>.+))?$/,
];

function monthNumber(text: string): number {
  return monthNamed(text) ?? Number(text);
}

/** The weekday with which `text` begins, if it does, and the rest. */
export function splitWeekday(text: string): [number | undefined, string] {
  const [, name = "", rest = ""] = /^([a-z]+\.?)(?:,? (.+))?$/.exec(text) ?? [];
  const weekday = weekdayNamed(name);
  return [weekday, weekday === undefined ? text : rest];
}

export function parseDate(typed: string): TypedDate {
  const [weekday, text] = splitWeekday(tidy(typed).toLowerCase());
  if (/^\d\d?[-/.]\d\d?[-/.]\d/.test(text)) {
    throw new Failure(`It is unclear which number is the day and which the month. ${DATE_FIX}`);
  }
  const { year, month, day, time } = DATE_FORMS.map((form) => form.exec(text)?.groups).find(Boolean) ?? {};
  const clock = month === undefined ? undefined : parseClockTime(time ?? "0");
  if (month === undefined || clock === undefined) throw new Failure(DATE_FIX);
  const date = dayOfDate(Number(year), monthNumber(month), Number(day));
  if (date === undefined) throw new Failure(`There is no such date. ${DATE_FIX}`);
  if (weekday !== undefined && weekday !== dayOfWeek(date)) {
    throw new Failure(
      `That date is a ${WEEKDAY_NAMES[dayOfWeek(date)]}, not a ${WEEKDAY_NAMES[weekday]}. Correct the date or the weekday.`,
    );
  }
  return {
    wall: wallMidnight(date) + clock.sinceMidnight,
    offset: clock.offset,
    hasTime: time !== undefined,
  };
}

export function resolveDate({ wall, offset }: TypedDate, zone: Zone): Instant {
  return offset === undefined ? resolve(zone, wall) : wall - offset;
}

/** A date alone includes its whole day. */
export function resolveDateEnd(date: TypedDate, zone: Zone): Instant {
  return date.hasTime ? resolveDate(date, zone) : resolve(zone, date.wall + DAY) - 1n;
}
