// Sources that are valid, and keep their meaning, but seldom do what their authors want.
import { counted } from "../../input/words.ts";
import { offsetAt } from "../../time/calendar.ts";
import { formatDuration } from "../../time/duration.ts";
import { ceilDiv, DAY, type Instant, MINUTE, min } from "../../time/instant.ts";
import type { Series } from "../series.ts";
import type { ScheduleSettings } from "../settings.ts";
import { isOvernight, windowOf } from "../window.ts";
import { alignAdvice, DAYS_OR_WEEKS, driftsOut } from "./drift.ts";

/** Slots that come faster than checks need a backlog that covers the gap between two. */
function crowdingHints({ backlog }: ScheduleSettings, series: readonly Series[]): string[] {
  const gap = min(DAY, ...series.map(({ leastGap }) => leastGap));
  if (BigInt(backlog) * gap >= 2n * MINUTE) return [];
  return [
    `checks come 61 to 87 s apart, so they skip some slots that are ${formatDuration(gap)} apart. To build every slot, write backlog: ${ceilDiv(10n * MINUTE, gap)}, with version: every on the get.`,
  ];
}

export function hintsFor(settings: ScheduleSettings, now: Instant, series: readonly Series[]): string[] {
  const { zone, interval, start, stop, days, align, cron, catchUp, startAfter, stopAfter } = settings;
  const window = windowOf(settings);
  const hints = [...new Set(series.flatMap((each) => each.hints)), ...crowdingHints(settings, series)];

  if (!align && driftsOut(settings, now)) {
    hints.push(
      `an interval of 24h or more drifts out of its window, and then skips a run. ${alignAdvice(settings)}`,
    );
  }
  // With `days`, aligned slots fall only where the count of days meets one of them.
  const missesDays = interval !== undefined && interval > DAY && interval % (7n * DAY) !== 0n;
  if (align && missesDays && days !== undefined && days.size < 7) {
    hints.push(
      `this fires only when a count of ${formatDuration(interval)} lands on one of days, which is ${counted(days.size, "time")} in ${interval / DAY} weeks. For more, ${DAYS_OR_WEEKS}`,
    );
  }
  if (catchUp !== undefined && catchUp < 2n * MINUTE) {
    hints.push(
      "checks come 61 to 87 s apart, so a catch_up of under two minutes can miss a slot. Write 5m or more.",
    );
  }
  if (!align && window.length < 2n * MINUTE) {
    hints.push(
      `checks come 61 to 87 s apart, so they can miss a window of under two minutes. ${alignAdvice(settings)}`,
    );
  }
  if (
    !align &&
    !cron &&
    startAfter !== undefined &&
    stopAfter !== undefined &&
    stopAfter - startAfter < 2n * MINUTE
  ) {
    hints.push(
      "checks come 61 to 87 s apart, so they can miss the time between start_after and stop_after. Put stop_after 5m or more later.",
    );
  }
  if (!align && isOvernight(window) && days !== undefined && days.size < 7) {
    hints.push(
      `days tests today, so this overnight window fires after midnight and again at start; align tests the day on which it opens. ${alignAdvice(settings)}`,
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
