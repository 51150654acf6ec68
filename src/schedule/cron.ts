// The slots of `cron`. Our zone rules and our gap and fold policy decide the instants.
import type { Zone } from "luxon";
import { Failure } from "../input/failure.ts";
import { complaint } from "../input/schema.ts";
import { type Day, instantsShowing, midnightOf, offsetAt, resolve, type WallTime } from "../time/calendar.ts";
import { ascending, MINUTE } from "../time/instant.ts";
import { type Cron, parseCron } from "./cron-expression.ts";
import type { DaySlots, Series } from "./series.ts";

function seriesOf({ hours, minutes, seekDay }: Cron, zone: Zone): Series {
  const times = hours.flatMap((hour) => minutes.map((minute) => hour * 60 + minute));
  const slotsOn = (day: Day): DaySlots => {
    const wallTime = (index: number): WallTime => midnightOf(day) + BigInt(times[index] ?? 0) * MINUTE;
    const clocksChange = offsetAt(zone, midnightOf(day - 1)) !== offsetAt(zone, midnightOf(day + 2));
    if (hours.length < 24 || !clocksChange)
      return { count: times.length, at: (index) => resolve(zone, wallTime(index)) };
    // An expression for every hour follows real time: no run in a gap, and both passes of a fold.
    const instants = times.flatMap((_, index) => instantsShowing(zone, wallTime(index))).sort(ascending);
    return { count: instants.length, at: (index) => instants[index] ?? 0n };
  };
  return { zone, seekDay, slotsOn };
}

export interface CronSetting {
  /** The name that the source gave it, for errors. */
  readonly key: "cron" | "expression";
  readonly expressions: readonly string[];
}

export function cronSeries(
  { key, expressions }: CronSetting,
  spread: string | undefined,
  zone: Zone,
): Series[] {
  const parsed = expressions.flatMap((expression) => {
    try {
      return parseCron(expression, spread);
    } catch (error) {
      throw error instanceof Failure ? new Failure(complaint(key, expression, error.message)) : error;
    }
  });
  if (spread !== undefined && !parsed.some(({ usesSpread }) => usesSpread)) {
    throw new Failure(
      complaint(
        "spread",
        spread,
        `It moves only the H fields of ${key}. Write one, as in "H 6 * * *", or drop spread.`,
      ),
    );
  }
  return parsed.map((cron) => seriesOf(cron, zone));
}
