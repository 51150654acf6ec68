// What to do when the time is known only to lie in a range: never early, and no turn lost to doubt.
import { type Reading, ticksAtLeast } from "../clock/reading.ts";
import type { Schedule, Turn } from "../schedule/turn.ts";
import { type Duration, type Instant, max, min, SECOND } from "../time/instant.ts";

/** A check holds a cluster-wide lock, so without `punctual` a longer wait is left to the next one. */
const MAX_WAIT: Duration = 30n * SECOND;

/** How far past a turn a sleep may end on a slow clock. The shortest window is twice as long. */
const MAX_OVERSLEEP: Duration = 30n * SECOND;

export type Decision =
  /** Fire once `earliest` has reached the turn, which may be now. */
  | { readonly kind: "fire"; readonly turn: Turn }
  /** The turn may have come, but the servers will not vouch for that soon enough. */
  | { readonly kind: "uncertain"; readonly turn: Turn }
  | { readonly kind: "idle"; readonly turn: Turn | undefined };

export function decide(
  schedule: Schedule,
  previous: Instant | undefined,
  { earliest, latest }: Reading,
  punctual: Duration = 0n,
): Decision {
  const turn = schedule(previous, earliest);
  if (turn === undefined || turn.at > latest) return { kind: "idle", turn };
  return { kind: turn.at - earliest <= max(MAX_WAIT, punctual) ? "fire" : "uncertain", turn };
}

/** With `punctual`, how long to sleep toward a turn that is near: until the estimate of it, unless that could lose it. */
export function napBefore(
  turn: Turn | undefined,
  { estimate, latest }: Reading,
  punctual: Duration,
): Duration | undefined {
  if (turn === undefined || turn.at - estimate > punctual) return undefined;
  return min(turn.at - estimate, ticksAtLeast(turn.at + MAX_OVERSLEEP - latest));
}
