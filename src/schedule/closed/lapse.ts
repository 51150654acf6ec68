// A slot that is open lapses if closed time begins before a check comes for it.
import type { Zone } from "luxon";
import { type Instant, max } from "../../time/instant.ts";
import { formatForPeople } from "../../time/rfc3339.ts";
import { CHECK_GAP } from "../hints/hint.ts";
import type { Schedule } from "../turn.ts";
import type { ClosedTime } from "./closures.ts";

/** Over five years of a closure that comes every day. */
const MAX_CLOSURES = 2000;

/** Nothing if the slot is itself closed, or has not lapsed by `now`. */
export function describeLapse(
  slot: Instant,
  now: Instant,
  closed: ClosedTime,
  zone: Zone,
): string | undefined {
  const closure = closed.next(slot);
  if (closure === undefined || closure.from <= slot || closure.from > now) return undefined;
  const fix = closure.from - slot <= CHECK_GAP ? " With punctual: true, a check waits for such a slot." : "";
  return `the slot of ${formatForPeople(slot, zone)} is lost: it had not fired when closed time began, at ${formatForPeople(closure.from, zone)} (${closure.reason}).${fix}`;
}

/** The open slots of `plain` that come less than a gap between two checks before closed time. */
export function findSlotsAtRisk(
  plain: Schedule,
  closed: ClosedTime,
  from: Instant,
  until: Instant,
): Instant[] {
  const slots: Instant[] = [];
  for (let open = from, count = 0; open <= until && count < MAX_CLOSURES; count++) {
    const closure = closed.next(open);
    if (closure === undefined) break;
    const since = max(open, closure.from - CHECK_GAP);
    const turn = since < closure.from ? plain(since - 1n, since) : undefined;
    if (turn?.kind === "slot" && turn.slot < closure.from && turn.slot <= until) slots.push(turn.slot);
    open = closed.lastAdjoining(closure).until;
  }
  return slots;
}
