// The hints on a timer's source.
import { counted } from "../../input/words.ts";
import { offsetAt } from "../../time/calendar.ts";
import { formatDuration } from "../../time/duration.ts";
import { ceilDiv, DAY, type Duration, type Instant, MINUTE, min } from "../../time/instant.ts";
import { EVERY_DAY } from "../days.ts";
import type { Series } from "../series.ts";
import type { ScheduleSettings } from "../settings.ts";
import { isOvernight } from "../window.ts";
import { alignAdvice, DAYS_OR_WEEKS, driftsOut } from "./drift.ts";
import type { Hint } from "./hint.ts";

const CHECKS = "checks come 61 to 87 s apart, so";
const TWO_CHECKS: Duration = 2n * MINUTE;

export function timerHints(settings: ScheduleSettings, now: Instant, series: readonly Series[]): Hint[] {
  const { zone, hours, start, stop, align, cron, backlog, startAfter, last } = settings;
  const { interval = DAY, days = EVERY_DAY, catchUp = DAY } = settings;
  const gap = min(DAY, ...series.map(({ leastGap }) => leastGap));
  const hasOffset = (start?.offset ?? stop?.offset) !== undefined;
  // A hint's text if it applies, under its code.
  const texts = {
    "needs-backlog":
      BigInt(backlog) * gap < TWO_CHECKS &&
      `${CHECKS} they skip some slots that are ${formatDuration(gap)} apart. To build every slot, write backlog: ${ceilDiv(10n * MINUTE, gap)}, with version: every on the get.`,
    drifts:
      !align &&
      driftsOut(settings, now) &&
      `an interval of 24h or more drifts out of its window, and then skips a run. ${alignAdvice(settings)}`,
    // With `days`, aligned slots fall only where the count of days meets one of them.
    "misses-days":
      align &&
      interval > DAY &&
      interval % (7n * DAY) !== 0n &&
      days.size < 7 &&
      `this timer fires only when a step of ${formatDuration(interval)} lands on a weekday listed in days, which is ${counted(days.size, "time")} in ${interval / DAY} weeks. For more, ${DAYS_OR_WEEKS}`,
    "short-catch-up":
      catchUp < TWO_CHECKS && `${CHECKS} a catch_up of under two minutes can miss a slot. Write 5m or more.`,
    "short-window":
      !align &&
      hours.length < TWO_CHECKS &&
      `${CHECKS} they can miss a window of under two minutes. ${alignAdvice(settings)}`,
    "short-life":
      !align &&
      !cron &&
      startAfter !== undefined &&
      last - startAfter < TWO_CHECKS &&
      `${CHECKS} they can miss the time between start_after and stop_after. Put stop_after 5m or more later.`,
    "overnight-days":
      !align &&
      isOvernight(hours) &&
      days.size < 7 &&
      `days applies to the day of each check, so this overnight window fires after midnight and again at start. With align, days applies to the day on which the window opens. ${alignAdvice(settings)}`,
    "offset-and-location":
      hasOffset &&
      [now, now + 182n * DAY].some((instant) => offsetAt(zone, instant) !== 0n) &&
      "a time with an offset is turned into UTC and then read in location, so it fires at the wrong hour. Drop the offset from start and stop.",
    "uneven-interval":
      align &&
      hours.length === DAY &&
      interval < DAY &&
      DAY % interval !== 0n &&
      `slots start afresh each day, and ${formatDuration(interval)} does not divide 24h, so the day's last gap is ${formatDuration(DAY % interval)}. Use an interval that divides 24h.`,
  };
  return [
    ...[...new Set(series.flatMap(({ hints }) => hints))].map((text) => ({ code: "cron-trap", text })),
    ...Object.entries(texts).flatMap(([code, text]) => (text ? { code, text } : [])),
  ];
}
