// What to do when the time is known only to lie in a range: never early, and no turn lost to doubt.
import { type Reading, ticksAtLeast } from "../clock/reading.ts";
import type { Schedule, Turn } from "../schedule/turn.ts";
import { type Duration, type Instant, max, min, SECOND } from "../time/instant.ts";

/** A check holds a cluster-wide lock, so without `punctual` a longer wait is left to the next one. */
const MAX_WAIT: Duration = 30n * SECOND;

/** How far past a turn a sleep may end on a slow clock. The shortest window is twice as long. */
const MAX_OVERSLEEP: Duration = 30n * SECOND;

/**
 * With `punctual`, the last measurement leads the turn by up to this much, at random, so that timers which share a
 * turn do not all ask at once. Each second of it makes the version a tenth of a second later, for the clock's drift.
 */
const MAX_LEAD: Duration = 4n * SECOND;

/** A check that waited for a turn has measured it within this long, on a busy worker too. */
const OVERDUE: Duration = 5n * SECOND;

export type Decision =
  /** Fire once `earliest` has reached the turn, which may be now. */
  | { readonly kind: "fire"; readonly turn: Turn }
  /** The turn may have come, but the servers will not vouch for that soon enough. */
  | { readonly kind: "uncertain"; readonly turn: Turn }
  | { readonly kind: "idle"; readonly turn: Turn | undefined };

function longestLead(punctual: Duration): Duration {
  return min(MAX_LEAD, punctual);
}

/** The last turn that a check settles by this reading. A later one needs another. */
export function horizon({ estimate, latest }: Reading, punctual: Duration): Instant {
  return max(latest, estimate + longestLead(punctual));
}

export function decide(
  schedule: Schedule,
  previous: Instant | undefined,
  now: Reading,
  punctual: Duration = 0n,
): Decision {
  const turn = schedule(previous, now.earliest);
  if (turn === undefined || turn.at > horizon(now, punctual)) return { kind: "idle", turn };
  const longestWait = max(MAX_WAIT, punctual) + longestLead(punctual);
  return { kind: turn.at - now.earliest <= longestWait ? "fire" : "uncertain", turn };
}

/**
 * With `punctual`, how long to sleep toward a turn that is near: until just before the estimate of it, unless that
 * could lose it. `random`, from 0 to 1, picks how long before.
 */
export function napBefore(
  turn: Turn | undefined,
  { estimate, latest }: Reading,
  punctual: Duration,
  random: number,
): Duration | undefined {
  if (turn === undefined || turn.at - estimate > punctual) return undefined;
  const lead = BigInt(Math.round(random * Number(longestLead(punctual))));
  return max(0n, min(turn.at - lead - estimate, ticksAtLeast(turn.at + MAX_OVERSLEEP - latest)));
}

/** Whether a version had been due for a while before this reading, so that no check can have been waiting for it. */
export function isOverdue(schedule: Schedule, previous: Instant, { earliest }: Reading): boolean {
  return schedule(previous, earliest - OVERDUE)?.at === earliest - OVERDUE;
}
