import { Failure } from "../input/failure.ts";
import { tidy } from "../input/words.ts";
import { DAY, type Duration, MINUTE, SECOND } from "./instant.ts";
import { offsetMinutes } from "./rfc3339.ts";

export interface ClockTime {
  readonly sinceMidnight: Duration;
  /** East of UTC, where one was typed. */
  readonly offset: Duration | undefined;
  /** Whether it was typed with AM or PM. */
  readonly hasHalf: boolean;
}

export const TIME_OF_DAY_FIX = 'Write a time such as "7:00 AM", "3pm" or "19:00".';

const CLOCK_TIME =
  /^(?:(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,]\d+)?)?)?|(\d\d)(\d\d))(?: ?([ap])\.? ?m\.?)?(?: ?(z|utc|gmt|[+-]\d\d(?::?\d\d)?))?$/;

/** Reads "9", "9:30:15.5", "0930" or "9:30 p.m.", with or without an offset. A fraction is dropped. */
export function parseClockTime(typed: string): ClockTime | undefined {
  const text = tidy(typed)
    .toLowerCase()
    .replace(/^(12(:00)? )?noon/, "12:00")
    .replace(/^(12(:00)? )?midnight/, "0:00");
  const match = CLOCK_TIME.exec(text);
  if (match === null) return undefined;
  const [half, zone] = match.slice(6);
  const typedHour = Number(match[1] ?? match[4]);
  const minute = Number(match[2] ?? match[5] ?? 0);
  const second = Number(match[3] ?? 0);
  if (half !== undefined && typedHour > 12) {
    throw new Failure('An hour over 12 takes no AM or PM. Write either "13:00" or "1:00 PM".');
  }
  const hour = half === undefined ? typedHour : (typedHour % 12) + (half === "p" ? 12 : 0);
  const sinceMidnight = BigInt(hour * 3600 + minute * 60 + second) * SECOND;
  // Go takes an offset of up to 24 hours and 60 minutes.
  const offsetInRange = zone === undefined || /^(\D+|.([01]\d|2[0-4])(:?([0-5]\d|60))?)$/.test(zone);
  if (minute > 59 || second > 59 || sinceMidnight > DAY || !offsetInRange) return undefined;
  const offset = zone === undefined ? undefined : BigInt(offsetMinutes(zone)) * MINUTE;
  return { sinceMidnight, offset, hasHalf: half !== undefined };
}

/**
 * Reads `start` or `stop`. As in stock, a time with an offset is turned into UTC, and the result
 * is then read in `location`.
 */
export function parseTimeOfDay(typed: string): ClockTime {
  // A bare "7" could be morning or evening.
  const time = /^\d\d?$/.test(tidy(typed)) ? undefined : parseClockTime(typed);
  if (time === undefined) throw new Failure(TIME_OF_DAY_FIX);
  if (time.sinceMidnight % MINUTE !== 0n || /:\d\d[.,]0*[1-9]/.test(typed)) {
    throw new Failure('Windows open and close on whole minutes. Drop the seconds, as in "19:00".');
  }
  return { ...time, sinceMidnight: (time.sinceMidnight - (time.offset ?? 0n) + 2n * DAY) % DAY };
}

/** "09:30". A time of a later day is wrapped round. */
export function formatTimeOfDay(sinceMidnight: Duration): string {
  const minutes = Number((sinceMidnight % DAY) / MINUTE);
  return [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0")).join(":");
}
