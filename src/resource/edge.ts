// What to do when the time is known only to lie in a range: never early, and no turn lost to doubt.
import type { Reading } from "../clock/reading.ts";
import type { Schedule, Turn } from "../schedule/turn.ts";
import { type Duration, type Instant, SECOND } from "../time/instant.ts";

/** A check holds a cluster-wide lock, so a longer wait is left to the next one. */
const MAX_WAIT: Duration = 30n * SECOND;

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
): Decision {
  const turn = schedule(previous, earliest);
  if (turn === undefined || turn.at > latest) return { kind: "idle", turn };
  return { kind: turn.at - earliest <= MAX_WAIT ? "fire" : "uncertain", turn };
}
