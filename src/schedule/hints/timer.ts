// The hints on a timer's source.
import { counted } from "../../input/words.ts";
import { offsetAt } from "../../time/calendar.ts";
import { formatDuration } from "../../time/duration.ts";
import { ceilDiv, DAY, type Duration, END_OF_TIME, type Instant, MINUTE, min } from "../../time/instant.ts";
import { EVERY_DAY } from "../days.ts";
import type { Series } from "../series.ts";
import type { ScheduleSettings } from "../settings.ts";
import { isOvernight } from "../window.ts";
import { alignAdvice, DAYS_OR_WEEKS, driftsOut } from "./drift.ts";
import type { Hint } from "./hint.ts";

const CHECKS = "checks come 61 to 87 s apart, so";
const TWO_CHECKS: Duration = 2n * MINUTE;

/** Each rule gives its hint's text if it applies. Its name is the hint's code. */
const RULES: Record<
  string,
  (settings: ScheduleSettings, now: Instant, series: readonly Series[]) => string | false
> = {
  "needs-backlog": ({ backlog }, _now, series) => {
    const gap = min(DAY, ...series.map(({ leastGap }) => leastGap));
    return (
      BigInt(backlog) * gap < TWO_CHECKS &&
      `${CHECKS} they skip some slots that are ${formatDuration(gap)} apart. To build every slot, write backlog: ${ceilDiv(10n * MINUTE, gap)}, with version: every on the get.`
    );
  },
  drifts: (settings, now) =>
    !settings.align &&
    driftsOut(settings, now) &&
    `an interval of 24h or more drifts out of its window, and then skips a run. ${alignAdvice(settings)}`,
  // With `days`, aligned slots fall only where the count of days meets one of them.
  "misses-days": ({ align, interval = DAY, days = EVERY_DAY }) =>
    align &&
    interval > DAY &&
    interval % (7n * DAY) !== 0n &&
    days.size < 7 &&
    `this fires only when a count of ${formatDuration(interval)} lands on one of days, which is ${counted(days.size, "time")} in ${interval / DAY} weeks. For more, ${DAYS_OR_WEEKS}`,
  "short-catch-up": ({ catchUp = DAY }) =>
    catchUp < TWO_CHECKS && `${CHECKS} a catch_up of under two minutes can miss a slot. Write 5m or more.`,
  "short-window": (settings) =>
    !settings.align &&
    settings.hours.length < TWO_CHECKS &&
    `${CHECKS} they can miss a window of under two minutes. ${alignAdvice(settings)}`,
  "short-life": ({ align, cron, startAfter, stopAfter = END_OF_TIME }) =>
    !align &&
    !cron &&
    startAfter !== undefined &&
    stopAfter - startAfter < TWO_CHECKS &&
    `${CHECKS} they can miss the time between start_after and stop_after. Put stop_after 5m or more later.`,
  "overnight-days": (settings) =>
    !settings.align &&
    isOvernight(settings.hours) &&
    (settings.days ?? EVERY_DAY).size < 7 &&
    `days tests today, so this overnight window fires after midnight and again at start; align tests the day on which it opens. ${alignAdvice(settings)}`,
  "offset-and-location": ({ start, stop, zone }, now) =>
    (start?.offset ?? stop?.offset) !== undefined &&
    [now, now + 182n * DAY].some((instant) => offsetAt(zone, instant) !== 0n) &&
    "a time with an offset is turned into UTC and then read in location, so it fires at the wrong hour. Drop the offset from start and stop.",
  "uneven-interval": ({ align, hours, interval = DAY }) =>
    align &&
    hours.length === DAY &&
    interval < DAY &&
    DAY % interval !== 0n &&
    `slots start afresh each day, and ${formatDuration(interval)} does not divide 24h, so the day's last gap is ${formatDuration(DAY % interval)}. Use an interval that divides 24h.`,
};

export function timerHints(settings: ScheduleSettings, now: Instant, series: readonly Series[]): Hint[] {
  const onExpressions = [...new Set(series.flatMap(({ hints }) => hints))];
  return [
    ...onExpressions.map((text) => ({ code: "cron-trap", text })),
    ...Object.entries(RULES).flatMap(([code, rule]) => {
      const text = rule(settings, now, series);
      return text ? { code, text } : [];
    }),
  ];
}
