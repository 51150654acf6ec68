// The TZ string in a zoneinfo file's footer, which rules after the last transition (RFC 9636 §3.3).
import { type Day, dayOfDate, dayOfWeek } from "./calendar.ts";

export interface LocalTimeType {
  /** Seconds east of UTC. */
  readonly offset: number;
  readonly abbreviation: string;
}

/** Gives the local time type at a Unix time in seconds. */
export type ZoneRules = (seconds: number) => LocalTimeType;

interface Change {
  readonly at: number;
  readonly type: LocalTimeType;
}

const SECONDS_PER_DAY = 86_400;
export const MAX_OFFSET_SECONDS = 26 * 3600;

// The numbers are checked apart from the patterns, which V8 then compiles in a fraction of the time.
const TYPES = /^(<.+?>|[A-Za-z]+)([-+:\d]+)(?:(<.+?>|[A-Za-z]+)([-+:\d]*))?$/;
const CHANGE = /^(?:M([1-9]|1[0-2])\.([1-5])\.([0-6])|(J?)(\d+))(?:\/([-+:\d]+))?$/;

/** From "[+-]h[:mm[:ss]]". NaN for anything else. */
function parseSeconds(text: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = text.split(":").map(Number);
  return (text.startsWith("-") ? -1 : 1) * (Math.abs(hours) * 3600 + minutes * 60 + seconds);
}

/** POSIX counts offsets westward. The subtraction keeps zero from becoming -0. */
function parseType(name: string, secondsWest: number): LocalTimeType | undefined {
  const abbreviation = name.startsWith("<") ? name.slice(1, -1) : name;
  return Math.abs(secondsWest) <= MAX_OFFSET_SECONDS ? { offset: 0 - secondsWest, abbreviation } : undefined;
}

/** Gives the wall time, in seconds, at which the clocks change in a year. */
function parseChange(text: string): ((year: number) => number) | undefined {
  const [matched, month, week, weekday, julian, day, typedTime = "2"] = CHANGE.exec(text) ?? [];
  const time = parseSeconds(typedTime);
  if (matched === undefined || Number.isNaN(time)) return undefined;

  const dayIn = (year: number): Day => {
    const first = dayOfDate(year, Number(month ?? 1), 1) ?? Number.NaN;
    if (day !== undefined) {
      // "J" counts from 1, and never counts 29 February.
      const afterLeapDay = Number(day) >= 60 && dayOfDate(year, 2, 29) !== undefined;
      return first + Number(day) - (julian && !afterLeapDay ? 1 : 0);
    }
    const date = 1 + ((Number(weekday) - dayOfWeek(first) + 7) % 7) + 7 * (Number(week) - 1);
    // Week 5 means the last.
    return dayOfDate(year, Number(month), date) ?? first + date - 8;
  };
  return (year) => dayIn(year) * SECONDS_PER_DAY + time;
}

export function parsePosixRule(text: string): ZoneRules | undefined {
  const [types = "", ...dates] = text.split(",");
  const [, name, offset = "", summerName, summerOffset] = TYPES.exec(types) ?? [];
  const standard = name === undefined ? undefined : parseType(name, parseSeconds(offset));
  if (standard === undefined) return undefined;
  if (summerName === undefined) return () => standard;

  const summer = parseType(
    summerName,
    summerOffset ? parseSeconds(summerOffset) : parseSeconds(offset) - 3600,
  );
  const [begin, end] = dates.map(parseChange);
  if (summer === undefined || begin === undefined || end === undefined) return undefined;
  const changesIn = (year: number): Change[] => [
    { at: begin(year) - standard.offset, type: summer },
    { at: end(year) - summer.offset, type: standard },
  ];
  const changesAround = new Map<number, Change[]>();
  return (seconds) => {
    const year = new Date(seconds * 1000).getUTCFullYear();
    // A change's time of day may carry it a week into the year before or after.
    const changes =
      changesAround.get(year) ?? [year - 1, year, year + 1].flatMap(changesIn).sort((a, b) => a.at - b.at);
    changesAround.set(year, changes);
    return changes.findLast(({ at }) => at <= seconds)?.type ?? standard;
  };
}
