// Sources that are valid, and keep their meaning, but seldom do what their authors want.
import { counted } from "../input/words.ts";
import { offsetAt } from "../time/calendar.ts";
import { formatDuration } from "../time/duration.ts";
import { DAY, type Instant, MINUTE } from "../time/instant.ts";
import { type ScheduleSettings, windowOf } from "./settings.ts";
import { isOvernight } from "./window.ts";

const WEEK = 7n * DAY;
const DAYS_OR_WEEKS = "either drop interval, to fire on each of days, or use whole weeks with one day.";

export function hintsFor(settings: ScheduleSettings, now: Instant): string[] {
  const { zone, interval, start, stop, days, align, catchUp } = settings;
  const window = windowOf(settings);
  const hints: string[] = [];

  // With `days`, aligned slots fall only where the count of days meets one of them.
  const missesDays =
    days !== undefined &&
    interval !== undefined &&
    interval > DAY &&
    (interval % WEEK !== 0n || days.size > 1);
  if (!align && window.length < DAY && interval !== undefined && interval >= DAY) {
    let fix = interval % DAY === 0n ? "Add align: true." : "Add align: true, with an interval of whole days.";
    if (missesDays) fix = `Add align: true, and ${DAYS_OR_WEEKS}`;
    hints.push(`an interval of 24h or more drifts out of its window, and then skips a run. ${fix}`);
  }
  if (align && missesDays && days.size < 7) {
    hints.push(
      `this fires only when a count of ${formatDuration(interval)} lands on one of days, which is ${counted(days.size, "time")} in ${interval / DAY} weeks. For more, ${DAYS_OR_WEEKS}`,
    );
  }
  if (catchUp !== undefined && catchUp < 2n * MINUTE) {
    hints.push(
      "checks come 61 to 80 s apart, so a catch_up of under two minutes can miss a slot. Write 5m or more.",
    );
  }
  if (!align && window.length < 2n * MINUTE) {
    hints.push(
      "checks come 61 to 80 s apart, so they can miss a window of under two minutes. Add align: true.",
    );
  }
  if (!align && isOvernight(window) && days !== undefined && days.size < 7) {
    hints.push(
      "days tests today, so this overnight window fires after midnight and again at start. Add align: true to test the day on which it opens.",
    );
  }
  const leavesUtc = [now, now + 182n * DAY].some((instant) => offsetAt(zone, instant) !== 0n);
  if ((start?.offset ?? stop?.offset) !== undefined && leavesUtc) {
    hints.push(
      "a time with an offset is turned into UTC and then read in location, so it fires at the wrong hour. Drop the offset from start and stop.",
    );
  }
  if (align && window.length === DAY && interval !== undefined && interval < DAY && DAY % interval !== 0n) {
    const last = formatDuration(DAY % interval);
    hints.push(
      `slots start afresh each day, and ${formatDuration(interval)} does not divide 24h, so the day's last gap is ${last}. Use an interval that divides 24h.`,
    );
  }
  return hints;
}
