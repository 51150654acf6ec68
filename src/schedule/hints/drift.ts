// Whether stock's rule lets a long interval drift out of its window, and how to align it and keep its days.
import { dayInZone, dayOfWeek, offsetAt } from "../../time/calendar.ts";
import { DAY, type Duration, type Instant, MINUTE, max } from "../../time/instant.ts";
import { EVERY_DAY, type Weekdays } from "../days.ts";
import type { ScheduleSettings } from "../settings.ts";
import { CHECK_GAP } from "./hint.ts";

export const DAYS_OR_WEEKS =
  "either drop interval, to fire on each weekday in days, or use whole weeks with one day.";

/** The most runs in a row that lie `stride` days apart. After them, a day off resets the drift. */
function longestStreak(days: Weekdays, stride: number): number {
  const streakFrom = (weekday: number): number => {
    let runs = 0;
    while (runs < 7 && days.has((weekday + runs * stride) % 7)) runs++;
    return runs === 7 ? Infinity : runs;
  };
  return Math.max(...[...days].map(streakFrom));
}

/** The most that clocks go forward between two runs of a streak, in the coming year. */
function clockJump(settings: ScheduleSettings, stride: number, now: Instant): Duration {
  const { zone, days = EVERY_DAY } = settings;
  const opening = settings.hours.start - offsetAt(zone, now);
  const offsetOn = (day: number): Duration => offsetAt(zone, BigInt(day) * DAY + opening);
  const today = dayInZone(zone, now);
  const jumps = Array.from({ length: 366 }, (_, index) => today + index)
    .filter((day) => days.has(dayOfWeek(day)) && days.has(dayOfWeek(day + stride)))
    .map((day) => offsetOn(day + stride) - offsetOn(day));
  return max(0n, ...jumps);
}

/** Each run is later than the last by a check's lag, and by what the interval has over whole days. */
export function driftsOut(settings: ScheduleSettings, now: Instant): boolean {
  const { interval = 0n, days = EVERY_DAY } = settings;
  const { length } = settings.hours;
  // An interval that always ends while the window is closed waits for it to open, which resets the drift.
  if (interval < DAY || length === DAY || interval % DAY >= length) return false;
  const stride = Number(interval / DAY);
  const streak = longestStreak(days, stride);
  if (streak === 1 || streak === Infinity) return streak > 1;
  const drift = CHECK_GAP + BigInt(streak - 1) * (CHECK_GAP + (interval % DAY));
  return drift + clockJump(settings, stride, now) >= length;
}

/** What to write so that `align` takes the source, and it still fires on the days that it does. */
export function alignAdvice(settings: ScheduleSettings): string {
  const { interval = DAY, days } = settings;
  if (interval < 2n * MINUTE) return "Add align: true, and write interval: 2m.";
  if (interval <= DAY) return "Add align: true.";

  const stride = interval / DAY + (interval % DAY >= settings.hours.length ? 1n : 0n);
  const weekly = stride % 7n === 0n;
  if (stride > 1n && !weekly && days !== undefined && days.size < 7)
    return `Add align: true, and ${DAYS_OR_WEEKS}`;
  const edits = ["Add align: true"];
  if (interval % DAY !== 0n) edits.push(`write interval: ${stride}d`);
  if (weekly && days?.size !== 1) edits.push("set days to the one weekday on which it should run");
  if (stride > 1n && stride !== 7n)
    edits.push("set start_after to the date of its last run, to count from there");
  return `${edits.join(", and ")}.`;
}
