// Which slots a check emits when several have passed, and what it says of the rest.
import { counted } from "../input/words.ts";
import { type Instant, max } from "../time/instant.ts";
import type { ClosedTime } from "./closed/closures.ts";
import { type Series, type Slot, slotAtOrBefore } from "./series.ts";
import { MAX_BACKLOG, type ScheduleSettings } from "./settings.ts";
import { tooLateFrom } from "./slots.ts";
import type { Schedule, Turn, Yield } from "./turn.ts";

interface Backlog {
  readonly settings: ScheduleSettings;
  readonly series: readonly Series[];
  readonly closed: ClosedTime | undefined;
  readonly schedule: Schedule;
}

/** The open slots between two versions, counted no further than `MAX_BACKLOG`. */
function countBetween(schedule: Schedule, previous: Instant, oldest: Instant): number {
  let count = 0;
  for (let turn = schedule(previous, previous); turn && turn.at < oldest; turn = schedule(turn.at, turn.at)) {
    if (++count === MAX_BACKLOG) break;
  }
  return count;
}

/** Why the slot before the oldest version is not emitted too, as the fix to name. Nothing if it may be. */
function obstacleTo(
  slot: Slot,
  now: Instant,
  emitted: number,
  { settings, closed }: Backlog,
): string | undefined {
  const { backlog, catchUp } = settings;
  const closure = closed?.next(slot.at);
  if (closure !== undefined && closure.from <= now)
    return "A slot that has not fired when closed time begins is lost.";
  const isInTime = now < tooLateFrom(slot, { ...settings, backlog: MAX_BACKLOG }, false);
  const edits = [
    ...(emitted < backlog ? [] : [backlog === 1 ? "add backlog: 10 or more" : "raise backlog"]),
    ...(isInTime ? [] : [catchUp === undefined ? "add a long catch_up" : "raise catch_up"]),
  ];
  if (edits.length === 0) return undefined;
  if (emitted === MAX_BACKLOG) return `A check emits ${MAX_BACKLOG} at the most.`;
  return `To build every slot, ${edits.join(" and ")}, with version: every on the get.`;
}

export function slotsDue(rule: Backlog, previous: Instant, turn: Turn & { kind: "slot" }): Yield {
  const spent = max(previous, (rule.settings.startAfter ?? previous) - 1n);
  const versions = [turn.slot];
  for (let oldest = turn.slot; ; ) {
    const slot = slotAtOrBefore(rule.series, oldest - 1n);
    if (slot.at <= spent) return { versions, skipped: undefined };
    const fix = obstacleTo(slot, turn.at, versions.length, rule);
    if (fix !== undefined) {
      const count = countBetween(rule.schedule, previous, oldest);
      const amount = counted(count, "slot") + (count === MAX_BACKLOG ? " or more" : "");
      return {
        versions,
        skipped: count === 0 ? undefined : `skipped ${amount} since the previous version. ${fix}`,
      };
    }
    oldest = slot.at;
    versions.unshift(oldest);
  }
}
