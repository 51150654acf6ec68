// What can be said of a timer whose calendars cannot be read.
import type { Reading } from "../../clock/reading.ts";
import type { Closure } from "../../schedule/closed/closures.ts";
import type { ScheduleSettings } from "../../schedule/settings.ts";
import { buildTimetable, type Timetable } from "../../schedule/timetable.ts";
import { type Day, dayInZone, resolve, wallMidnight } from "../../time/calendar.ts";
import { HOUR, max } from "../../time/instant.ts";
import { horizon } from "../edge.ts";
import type { Timer } from "../planner.ts";

/** No day off moves a slot out of its month. */
const MONTH_DAYS = 31;

/** The calendar that leaves only the days from `first` to `last` open, and so draws `15W` and `LW` into them. */
function daysOffAround(first: Day, last: Day, { zone }: ScheduleSettings): Closure[] {
  const daysOff = (from: Day, until: Day): Closure => ({
    from: resolve(zone, wallMidnight(from)),
    until: resolve(zone, wallMidnight(until)),
    reason: "",
    recurs: false,
    dayOff: true,
  });
  return [daysOff(first - MONTH_DAYS, first), daysOff(last + 1, last + 1 + MONTH_DAYS)];
}

/** Whether a version would be due under any calendar at all. Closed time only takes turns away, but days off move some. */
export async function mightBeDue({ source, previous, timetable }: Timer, now: Reading): Promise<boolean> {
  const { earliest } = now;
  const latest = horizon(now, source.punctual ?? 0n);
  const isDue = ({ schedule }: Timetable): boolean =>
    (schedule(previous, earliest)?.at ?? latest + 1n) <= latest;
  if (isDue(timetable)) return true;
  const settings = source.schedule;
  if (settings.cron === undefined) return false;
  const today = dayInZone(settings.zone, latest);
  const oldest = dayInZone(settings.zone, earliest - max(settings.catchUp ?? settings.duration ?? 0n, HOUR));
  for (let day = today; day >= Math.max(oldest, today - MONTH_DAYS); day--) {
    if (isDue(await buildTimetable(settings, daysOffAround(day, today, settings)))) return true;
  }
  return false;
}
