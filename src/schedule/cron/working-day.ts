// cron's `15W` and `LW`.
import { Failure } from "../../input/failure.ts";
import { quote } from "../../input/words.ts";
import { type Day, dateOfDay, dayOfDate, dayOfWeek } from "../../time/calendar.ts";
import type { Weekdays } from "../days.ts";
import type { Series } from "../series.ts";

/** A working day falls on one of `weekdays`, and is no day off. */
export interface WorkingDays {
  readonly weekdays: Weekdays;
  readonly isDayOff: (day: Day) => boolean;
}

export const MONDAY_TO_FRIDAY: Weekdays = new Set([1, 2, 3, 4, 5]);

/** A day of the month, or its last. */
type Target = number | "L";

export function parseWorkingDay(term: string): Target {
  if (term === "LW") return "L";
  const day = Number(/^(\d\d?)W$/.exec(term)?.[1]);
  if (day >= 1 && day <= 31) return day;
  throw new Failure(
    `${quote(term)} is not a valid use of W. Write one day, as in 15W for the working day nearest the 15th, or LW for the month's last.`,
  );
}

/** Nothing in a month that is too short for `target`. */
function workingDayIn(
  year: number,
  month: number,
  target: Target,
  { weekdays, isDayOff }: WorkingDays,
): Day | undefined {
  const days = Array.from({ length: 31 }, (_, index) => dayOfDate(year, month, index + 1) ?? []).flat();
  const wanted = target === "L" ? days.at(-1) : days[target - 1];
  if (wanted === undefined) return undefined;
  // The sort is stable, so a tie goes to the earlier day.
  const candidates = days
    .filter((day) => weekdays.has(dayOfWeek(day)))
    .sort((a, b) => Math.abs(a - wanted) - Math.abs(b - wanted));
  // A month of days off keeps a slot, which closed time then skips. Without one, a search might never end.
  return candidates.find((day) => !isDayOff(day)) ?? candidates[0];
}

/** Nothing if none of `months` ever has the target. */
export function workingDaySeeker(
  target: Target,
  months: readonly number[],
  working: WorkingDays,
): Series["seekDay"] | undefined {
  const leapYear = 2000;
  if (target !== "L" && months.every((month) => dayOfDate(leapYear, month, target) === undefined))
    return undefined;
  return (from, direction) => {
    const start = dateOfDay(from);
    for (let count = start.year * 12 + start.month - 1; ; count += direction) {
      const year = Math.floor(count / 12);
      const month = count - year * 12 + 1;
      const day = months.includes(month) ? workingDayIn(year, month, target, working) : undefined;
      if (day !== undefined && (day - from) * direction >= 0) return day;
    }
  };
}
