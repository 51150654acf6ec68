// Sources that are valid, and keep their meaning, but seldom do what their authors want.
import { offsetAt } from "../time/calendar.ts";
import { formatDuration } from "../time/duration.ts";
import { DAY, type Instant, MINUTE } from "../time/instant.ts";
import { type ScheduleSettings, windowOf } from "./settings.ts";
import { isOvernight } from "./window.ts";

export function hintsFor(settings: ScheduleSettings, now: Instant): string[] {
  const { zone, interval, start, stop, days, align } = settings;
  const window = windowOf(settings);
  const hints: string[] = [];

  if (!align && window.length < DAY && interval !== undefined && interval >= DAY) {
    const fix =
      interval % DAY === 0n ? "Add align: true." : "Add align: true, with an interval of whole days.";
    hints.push(`an interval of 24h or more drifts out of its window, and then skips a run. ${fix}`);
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
