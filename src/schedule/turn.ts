import { type Instant, min } from "../time/instant.ts";

/** The next time that a schedule is due. */
export type Turn =
  /** The version is the slot's own instant. */
  | { readonly kind: "slot"; readonly at: Instant; readonly slot: Instant }
  /** The version is the time of the check, but no later than `cap`, or it would use up the next turn. */
  | { readonly kind: "moment"; readonly at: Instant; readonly cap: Instant };

/** What a check emits for a turn. */
export interface Yield {
  /** One, or with `backlog` several, oldest first. */
  readonly versions: readonly Instant[];
  /** How many slots it passes over, and the fix. */
  readonly skipped: string | undefined;
}

/** Gives the first turn at or after `from`, or nothing if none ever comes. */
export type Schedule = (previous: Instant | undefined, from: Instant) => Turn | undefined;

/** The version that a turn yields to a check at `now`. */
export function versionForTurn(turn: Turn, now: Instant): Instant {
  return turn.kind === "slot" ? turn.slot : min(now, turn.cap);
}

/** The versions that unbroken checks would emit from `from` on, with no previous version. */
export function comingVersions(schedule: Schedule, from: Instant, count: number): Instant[] {
  const versions: Instant[] = [];
  for (
    let turn = schedule(undefined, from);
    turn && versions.length < count;
    turn = schedule(versions.at(-1), turn.at)
  ) {
    versions.push(versionForTurn(turn, turn.at));
  }
  return versions;
}
