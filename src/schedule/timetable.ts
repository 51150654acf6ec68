// From the schedule keys of a source to all that a check asks of them. Each part loads only if it is used.
import type { Instant } from "../time/instant.ts";
import { formatForPeople } from "../time/rfc3339.ts";
import type { ClosedTime } from "./closed/closures.ts";
import { hintsFor } from "./hints/timer.ts";
import type { Series } from "./series.ts";
import type { ScheduleSettings } from "./settings.ts";
import { slotSchedule } from "./slots.ts";
import { stockSchedule } from "./stock.ts";
import { type Schedule, type Turn, versionForTurn, type Yield } from "./turn.ts";
import { windowOf } from "./window.ts";

export interface Timetable {
  readonly schedule: Schedule;
  /** What a turn that is due yields to a check at `now`. */
  readonly versionsToEmit: (previous: Instant | undefined, turn: Turn, now: Instant) => Promise<Yield>;
  /** The closed time that is in force at `from`, or that puts the next turn off, in words. */
  readonly heldBy: (previous: Instant | undefined, from: Instant) => string | undefined;
  /** Why `schedule` gives no turn, when it gives none. */
  readonly whyNever: (previous: Instant | undefined, from: Instant) => string;
  readonly hints: (now: Instant) => string[];
}

/** None for a source that follows stock's rule. */
async function seriesOf(settings: ScheduleSettings, closed: ClosedTime | undefined): Promise<Series[]> {
  const { cron, spread, zone, align } = settings;
  if (cron !== undefined)
    return (await import("./cron/cron.ts")).cronSeries(cron, spread, zone, closed?.isDayOff ?? (() => false));
  return align
    ? [(await import("./align.ts")).alignedSeries({ ...settings, window: windowOf(settings) })]
    : [];
}

export async function buildTimetable(settings: ScheduleSettings): Promise<Timetable> {
  const { zone, stopAfter, except, exceptHolidays } = settings;
  const closes = except !== undefined || exceptHolidays.length > 0;
  const { closed, hold } = closes ? await (await import("./closed/held.ts")).holderOf(settings) : {};
  const series = await seriesOf(settings, closed);
  const plain =
    series.length > 0
      ? slotSchedule({ ...settings, series })
      : stockSchedule({ ...settings, window: windowOf(settings) });
  const held = hold?.(plain);
  const schedule = held?.schedule ?? plain;
  return {
    schedule,
    versionsToEmit: async (previous, turn, now) =>
      previous === undefined || turn.kind === "moment"
        ? { versions: [versionForTurn(turn, now)], skipped: undefined }
        : (await import("./backlog.ts")).slotsDue({ settings, series, closed, schedule }, previous, turn),
    heldBy: (previous, from) => held?.heldBy(previous, from),
    whyNever: (previous, from) =>
      held?.endedBy(previous, from) ??
      (stopAfter === undefined
        ? "the year 10000 comes first"
        : `stop_after is ${formatForPeople(stopAfter, zone)}`),
    hints: (now) => hintsFor(settings, now, series),
  };
}
