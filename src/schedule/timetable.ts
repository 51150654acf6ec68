// From the schedule keys of a source to all that a check asks of them. Each part loads only if it is used.
import type { Instant } from "../time/instant.ts";
import type { ClosedTime, ClosureList } from "./closed/closures.ts";
import type { ExplainedSchedule } from "./closed/held.ts";
import type { Hint } from "./hints/hint.ts";
import { timerHints } from "./hints/timer.ts";
import type { Series } from "./series.ts";
import { describeEnd, type ScheduleSettings } from "./settings.ts";
import { slotSchedule } from "./slots.ts";
import { stockSchedule } from "./stock.ts";
import { type Turn, versionForTurn, type Yield } from "./turn.ts";

export interface Timetable extends ExplainedSchedule {
  /** What a turn that is due yields to a check at `now`. */
  readonly versionsToEmit: (previous: Instant | undefined, turn: Turn, now: Instant) => Promise<Yield>;
  readonly hints: (now: Instant) => Hint[];
}

const NEVER_HELD = { heldBy: () => undefined, lapsed: () => undefined, slotsAtRisk: () => [] };

/** None for a source that follows stock's rule. */
export async function buildSeries(
  settings: ScheduleSettings,
  closed: ClosedTime | undefined,
): Promise<Series[]> {
  const { cron, align } = settings;
  if (cron !== undefined)
    return (await import("./cron/cron.ts")).cronSeries(cron, settings, closed?.isDayOff ?? (() => false));
  return align ? [(await import("./align.ts")).alignedSeries(settings)] : [];
}

/** `extra` closes more time: that of a file or a URL. */
export async function buildTimetable(
  settings: ScheduleSettings,
  extra: ClosureList = [],
): Promise<Timetable> {
  const closes = settings.except !== undefined || settings.exceptHolidays.length > 0 || extra.length > 0;
  const closing = closes ? await import("./closed/held.ts") : undefined;
  // Closed time comes first: `15W` needs the holidays.
  const closed = await closing?.buildClosedTime(settings, extra);
  const series = await buildSeries(settings, closed);
  const plain = series.length > 0 ? slotSchedule(settings, series) : stockSchedule(settings);
  const held = closed && closing?.holdSchedule(plain, closed, settings);
  const schedule = held?.schedule ?? plain;
  return {
    ...(held ?? { schedule, ...NEVER_HELD, whyNever: () => describeEnd(settings) }),
    versionsToEmit: async (previous, turn, now) =>
      previous === undefined || turn.kind === "moment"
        ? { versions: [versionForTurn(turn, now)], skipped: undefined }
        : (await import("./backlog.ts")).slotsDue({ settings, series, closed, schedule }, previous, turn),
    hints: (now) => [...timerHints(settings, now, series), ...(closed?.hints(now) ?? [])],
  };
}
