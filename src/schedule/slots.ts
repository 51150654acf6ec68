// When a slot fires. The version is the slot itself, so runs never drift.
import { type Duration, END_OF_TIME, HOUR, type Instant, MINUTE, max } from "../time/instant.ts";
import { type Series, type Slot, slotAfter, slotAtOrBefore } from "./series.ts";
import type { Schedule } from "./turn.ts";

/** Checks can be minutes apart, so an aligned slot outlives a short window by this much. */
const ALIGNED_GRACE: Duration = 10n * MINUTE;

/** A new pipeline should not start with last month's run. */
const FIRST_CRON_GRACE: Duration = HOUR;

interface SlotRule {
  /** One or more. */
  readonly series: readonly Series[];
  readonly catchUp: Duration | undefined;
  readonly startAfter: Instant | undefined;
  readonly initialVersion: boolean;
}

function expiryOf({ at, close }: Slot, catchUp: Duration | undefined, isFirst: boolean): Instant {
  if (catchUp !== undefined) return at + catchUp;
  if (close !== undefined) return max(close, at + ALIGNED_GRACE);
  return isFirst ? at + FIRST_CRON_GRACE : END_OF_TIME;
}

export function slotSchedule({ series, catchUp, startAfter, initialVersion }: SlotRule): Schedule {
  return (previous, from) => {
    const isFirst = previous === undefined;
    const passed = slotAtOrBefore(series, from);
    // Slots up to this instant are used up, or come before `start_after`.
    const spent = max(previous ?? passed.at - 1n, (startAfter ?? passed.at) - 1n);
    const forced = isFirst && initialVersion;
    if (passed.at > spent && (forced || from < expiryOf(passed, catchUp, isFirst))) {
      return { kind: "slot", at: from, slot: passed.at };
    }
    const { at } = slotAfter(series, max(from, spent));
    if (forced) return { kind: "moment", at: from, cap: at - 1n };
    return at < END_OF_TIME ? { kind: "slot", at, slot: at } : undefined;
  };
}
