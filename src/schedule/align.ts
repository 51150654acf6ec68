// The slots of `align`.
import { Failure } from "../input/failure.ts";
import { counted, listed } from "../input/words.ts";
import { type Day, dayInZone, dayOfWeek, resolve, WEEKDAY_NAMES, wallMidnight } from "../time/calendar.ts";
import { formatDuration } from "../time/duration.ts";
import { ceilDiv, DAY, type Duration, HOUR, MINUTE, SECOND } from "../time/instant.ts";
import { EVERY_DAY } from "./days.ts";
import { type DaySlots, pick, type Series } from "./series.ts";
import type { ScheduleSettings } from "./settings.ts";
import { windowOn } from "./window.ts";

/** Longer intervals count on the wall clock, so that "every 6h" stays at 06:00 after a clock change. */
const MAX_ELAPSED_INTERVAL: Duration = HOUR;

function daysBetweenSlots(interval: Duration): number {
  if (interval < SECOND)
    throw new Failure(
      "interval: with align, an interval must be at least 1s. Write a longer one, or drop align.",
    );
  if (interval <= DAY) return 1;
  const days = Number(interval / DAY);
  if (interval % DAY !== 0n) {
    throw new Failure(
      `interval: it is ${formatDuration(interval % DAY)} over ${counted(days, "day")}, and with align an interval over 24h must be whole days. Write "${days}d" or "${days + 1}d", or drop align.`,
    );
  }
  return days;
}

function daySeeker(
  { zone, days: listedDays, startAfter }: ScheduleSettings,
  stride: number,
): Series["seekDay"] {
  const days = listedDays ?? EVERY_DAY;
  let first: Day = startAfter === undefined ? 0 : dayInZone(zone, startAfter);
  while (!days.has(dayOfWeek(first))) first++;

  const idle = WEEKDAY_NAMES.filter((_, weekday) => listedDays?.has(weekday) && weekday !== dayOfWeek(first));
  if (stride % 7 === 0 && idle.length > 0) {
    throw new Failure(
      `days: ${listed(idle)} would never fire, since every ${stride} days is always a ${WEEKDAY_NAMES[dayOfWeek(first)]}. Keep one day, and use another resource for each of the others.`,
    );
  }
  return (from, direction) => {
    let day = first + stride * (direction === 1 ? Math.ceil : Math.floor)((from - first) / stride);
    while (!days.has(dayOfWeek(day))) day += direction * stride;
    return day;
  };
}

export function alignedSeries(settings: ScheduleSettings): Series {
  const { zone, hours, interval = DAY, spread } = settings;
  const seekDay = daySeeker(settings, daysBetweenSlots(interval));
  const count = Number(ceilDiv(hours.length, interval));
  const roomAfterLast = hours.length - BigInt(count - 1) * interval;
  const shift =
    spread === undefined
      ? 0n
      : BigInt(pick(spread, "align", Number(ceilDiv(roomAfterLast, MINUTE)))) * MINUTE;

  const slotsOn = (day: Day): DaySlots => {
    const { open, close } = windowOn(day, settings);
    if (interval > MAX_ELAPSED_INTERVAL) {
      return {
        count,
        close,
        at: (index) => resolve(zone, wallMidnight(day) + hours.start + shift + BigInt(index) * interval),
      };
    }
    // A gap may leave the window too short for the shift, and the day must not lose its run.
    const first = open + shift < close ? open + shift : open;
    return {
      count: Number(ceilDiv(close - first, interval)),
      close,
      step: interval,
      at: (index) => first + BigInt(index) * interval,
    };
  };
  return { zone, seekDay, slotsOn, leastGap: count > 1 ? interval : DAY, hints: [] };
}
