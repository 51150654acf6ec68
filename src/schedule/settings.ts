// What the schedule keys of a source say, and which of them go together.
import type { Zone } from "luxon";
import { Failure } from "../input/failure.ts";
import { listed } from "../input/words.ts";
import type { Duration, Instant } from "../time/instant.ts";
import type { ClockTime } from "../time/time-of-day.ts";
import type { CronSetting } from "./cron.ts";
import type { Weekdays } from "./days.ts";

export interface ScheduleSettings {
  readonly zone: Zone;
  readonly interval: Duration | undefined;
  readonly start: ClockTime | undefined;
  readonly stop: ClockTime | undefined;
  readonly days: Weekdays | undefined;
  readonly startAfter: Instant | undefined;
  /** The last instant that a version may have. */
  readonly stopAfter: Instant | undefined;
  /** As typed. Like `cron` and the regions, it is read by code that only its users load. */
  readonly except: unknown;
  readonly exceptHolidays: readonly string[];
  readonly initialVersion: boolean;
  readonly align: boolean;
  readonly cron: CronSetting | undefined;
  readonly catchUp: Duration | undefined;
  readonly backlog: number;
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
  backlog,
  startAfter,
  stopAfter,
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
  if (startAfter !== undefined && stopAfter !== undefined && stopAfter < startAfter)
    throw new Failure(
      "stop_after is before start_after, so nothing could ever fire. Swap them, or drop one.",
    );
  const forSlots = { catch_up: catchUp, spread, backlog: backlog > 1 ? backlog : undefined };
  for (const [key, value] of Object.entries(forSlots)) {
    if (value !== undefined && !align && cron === undefined) {
      throw new Failure(
        `${key} applies to slots, and this source has none. Add align: true or cron, or drop ${key}.`,
      );
    }
  }
}
