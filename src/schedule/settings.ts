// From the schedule keys of a source to a schedule.
import type { Zone } from "luxon";
import { Failure } from "../input/failure.ts";
import { listed } from "../input/words.ts";
import type { Duration, Instant } from "../time/instant.ts";
import type { ClockTime } from "../time/time-of-day.ts";
import type { CronSetting } from "./cron.ts";
import type { Weekdays } from "./days.ts";
import { slotSchedule } from "./slots.ts";
import { stockSchedule } from "./stock.ts";
import type { Schedule } from "./turn.ts";
import { type Window, windowBetween } from "./window.ts";

export interface ScheduleSettings {
  readonly zone: Zone;
  readonly interval: Duration | undefined;
  readonly start: ClockTime | undefined;
  readonly stop: ClockTime | undefined;
  readonly days: Weekdays | undefined;
  readonly startAfter: Instant | undefined;
  readonly initialVersion: boolean;
  readonly align: boolean;
  readonly cron: CronSetting | undefined;
  readonly catchUp: Duration | undefined;
  readonly spread: string | undefined;
}

/** Refuses keys that need each other or exclude each other. */
export function refuseConflicts({
  interval,
  start,
  stop,
  days,
  align,
  cron,
  catchUp,
  spread,
}: ScheduleSettings): void {
  const rivals = Object.entries({ interval, start, stop, days, align: align || undefined })
    .filter(([, value]) => value !== undefined)
    .map(([key]) => key);
  if (cron !== undefined && rivals.length > 0) {
    throw new Failure(
      `${cron.key} is set together with ${listed(rivals)}. The expression is the whole schedule: drop one or the other.`,
    );
  }
  if ((start === undefined) !== (stop === undefined)) {
    const [given, missing] = start === undefined ? ["stop", "start"] : ["start", "stop"];
    throw new Failure(
      `${given} is set without ${missing}. A window needs both: add ${missing}, or drop ${given}.`,
    );
  }
  for (const [key, value] of Object.entries({ catch_up: catchUp, spread })) {
    if (value !== undefined && !align && cron === undefined) {
      throw new Failure(
        `${key} applies to slots, and this source has none. Add align: true or cron, or drop ${key}.`,
      );
    }
  }
}

export function windowOf({ start, stop }: ScheduleSettings): Window {
  return windowBetween(start?.sinceMidnight ?? 0n, stop?.sinceMidnight ?? 0n);
}

/** Each kind of slot is loaded only for a source that has it. */
export async function buildSchedule(settings: ScheduleSettings): Promise<Schedule> {
  if (settings.cron !== undefined) {
    const { cronSeries } = await import("./cron.ts");
    return slotSchedule({ ...settings, series: cronSeries(settings.cron, settings.spread, settings.zone) });
  }
  const rule = { ...settings, window: windowOf(settings) };
  if (!settings.align) return stockSchedule(rule);
  const { alignedSeries } = await import("./align.ts");
  return slotSchedule({ ...settings, series: [alignedSeries(rule)] });
}
