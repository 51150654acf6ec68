// The slots of `cron`. Our zone rules and our gap and fold policy decide the instants.
import type { Zone } from "luxon";
import { Failure } from "../../input/failure.ts";
import { complaint, parseAt } from "../../input/schema.ts";
import {
  type Day,
  instantsShowing,
  offsetAt,
  resolve,
  type WallTime,
  wallMidnight,
} from "../../time/calendar.ts";
import { ascending, type Duration, MINUTE } from "../../time/instant.ts";
import type { DaySlots, Series } from "../series.ts";
import type { ScheduleSettings } from "../settings.ts";
import { type Cron, parseCron } from "./expression.ts";
import { MONDAY_TO_FRIDAY } from "./working-day.ts";

const MINUTES_A_DAY = 1440;

/** In minutes since midnight, ascending. */
function minutesSinceMidnight({ hours, minutes }: Cron): number[] {
  return hours.flatMap((hour) => minutes.map((minute) => hour * 60 + minute));
}

function findLeastGap(crons: readonly Cron[]): Duration {
  const times = [...new Set(crons.flatMap(minutesSinceMidnight))].sort((a, b) => a - b);
  const gaps = times.map((time, index) => (times[index + 1] ?? (times[0] ?? 0) + MINUTES_A_DAY) - time);
  return BigInt(Math.min(...gaps)) * MINUTE;
}

/** Walking through many slots asks about each day again and again, and cron-parser is slow to answer. */
function byDay<T>(compute: (day: Day) => T): (day: Day) => T {
  const known = new Map<Day, T>();
  return (day) => {
    const value = known.get(day) ?? compute(day);
    known.set(day, value);
    return value;
  };
}

function placeInZone(cron: Cron, all: readonly Cron[], zone: Zone): Series {
  const { hours, dates, hints } = cron;
  const times = minutesSinceMidnight(cron);
  const [onward, backward] = [byDay((day) => cron.seekDay(day, 1)), byDay((day) => cron.seekDay(day, -1))];
  const slotsOn = (day: Day): DaySlots => {
    const wallTime = (index: number): WallTime => wallMidnight(day) + BigInt(times[index] ?? 0) * MINUTE;
    const offset = offsetAt(zone, wallMidnight(day - 1));
    if (offset === offsetAt(zone, wallMidnight(day + 2)))
      return { count: times.length, at: (index) => wallTime(index) - offset };
    if (hours.length < 24) return { count: times.length, at: (index) => resolve(zone, wallTime(index)) };
    // An expression for every hour follows real time: no run in a gap, and both passes of a fold.
    const instants = times.flatMap((_, index) => instantsShowing(zone, wallTime(index))).sort(ascending);
    return { count: instants.length, at: (index) => instants[index] ?? 0n };
  };
  return {
    zone,
    seekDay: (day, direction) => (direction === 1 ? onward(day) : backward(day)),
    slotsOn: byDay(slotsOn),
    hints,
    leastGap: findLeastGap(all.filter((other) => other.dates === dates)),
  };
}

export interface CronSetting {
  /** The name that the source gave it, for errors. */
  readonly key: "cron" | "expression";
  readonly expressions: readonly string[];
}

export function cronSeries(
  { key, expressions }: CronSetting,
  { spread, zone, workingDays = MONDAY_TO_FRIDAY }: ScheduleSettings,
  isDayOff: (day: Day) => boolean,
): Series[] {
  const parsed = expressions.flatMap((expression) =>
    parseAt(key, expression, () => parseCron(expression, spread, { weekdays: workingDays, isDayOff })),
  );
  if (spread !== undefined && !parsed.some(({ usesSpread }) => usesSpread)) {
    const fix = `spread moves only the H fields of ${key}. Write an H, as in "H 6 * * *", or drop spread.`;
    throw new Failure(complaint("spread", spread, fix));
  }
  return parsed.map((cron) => placeInZone(cron, parsed, zone));
}
