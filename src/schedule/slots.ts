// When a slot fires. The version is the slot itself, so runs never drift.
import { type Duration, END_OF_TIME, HOUR, type Instant, MINUTE, max, min } from "../time/instant.ts";
import { type Series, type Slot, slotAfter, slotAtOrBefore } from "./series.ts";
import type { ScheduleSettings } from "./settings.ts";
import type { Schedule } from "./turn.ts";

/** Checks can be minutes apart, so a slot outlives a short window by this much. */
const WINDOW_GRACE: Duration = 10n * MINUTE;

/**
 * A new pipeline should not start with last month's run. Nor should the deletion of a calendar's entry, which
 * leaves the history as it is, fire the slots that the entry skipped.
 */
const SHORT_GRACE: Duration = HOUR;

export function tooLateFrom({ at, close }: Slot, settings: ScheduleSettings, isFirst: boolean): Instant {
  const { catchUp, duration, backlog, hasExceptUrl } = settings;
  if (catchUp !== undefined) return at + catchUp;
  const isInBacklog = backlog > 1 && !isFirst;
  if (isInBacklog && !hasExceptUrl) return END_OF_TIME;
  if (duration !== undefined) return at + max(duration, WINDOW_GRACE);
  if (close !== undefined && !isInBacklog) return max(close, at + WINDOW_GRACE);
  return isFirst || hasExceptUrl ? at + SHORT_GRACE : END_OF_TIME;
}

export function slotSchedule(settings: ScheduleSettings, series: readonly Series[]): Schedule {
  const { startAfter, last, initialVersion } = settings;
  return (previous, from) => {
    const isFirst = previous === undefined;
    // No slot after `stop_after` takes the place of the last one, however late the check.
    const passed = slotAtOrBefore(series, min(from, last));
    // Slots up to this instant are used up, or come before `start_after`.
    const spent = max(previous ?? passed.at - 1n, (startAfter ?? passed.at) - 1n);
    const forced = isFirst && initialVersion;
    if (passed.at > spent && (forced || from < tooLateFrom(passed, settings, isFirst))) {
      return { kind: "slot", at: from, slot: passed.at };
    }
    const { at } = slotAfter(series, max(from, spent));
    if (forced) return { kind: "moment", at: from, cap: min(at - 1n, last) };
    return at <= last ? { kind: "slot", at, slot: at } : undefined;
  };
}
