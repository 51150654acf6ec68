// A schedule under closed time, which skips the turns that fall in it.
import { END_OF_TIME, type Instant, max, min } from "../../time/instant.ts";
import type { ScheduleSettings } from "../settings.ts";
import type { Schedule, Turn } from "../turn.ts";
import { type ClosedTime, type Closure, describeClosure, searchLimit } from "./closures.ts";
import { buildClosedTime } from "./except.ts";

/** A schedule, with its reasons. */
export interface Held {
  readonly schedule: Schedule;
  /** The closed time that is in force at `from`, or that puts the next turn off. */
  readonly heldBy: (previous: Instant | undefined, from: Instant) => string | undefined;
  /** Why closed time leaves no turn, if it is to blame. */
  readonly endedBy: (previous: Instant | undefined, from: Instant) => string | undefined;
}

interface Search {
  readonly turn: Turn | undefined;
  /** The closures that took a turn, in order. */
  readonly passed: readonly Closure[];
  readonly gaveUp: boolean;
}

/** A moment's version is the time of a check, which may lie beyond the start of closed time. */
function cappedBy(closure: Closure | undefined, turn: Turn): Turn {
  if (turn.kind === "slot" || closure === undefined || closure.from <= turn.at) return turn;
  return { ...turn, cap: min(turn.cap, closure.from - 1n) };
}

function search(plain: Schedule, closed: ClosedTime, previous: Instant | undefined, from: Instant): Search {
  const passed: Closure[] = [];
  const goesOn = searchLimit();
  for (let turn = plain(previous, from); turn !== undefined; ) {
    // A late slot lapses as soon as closed time begins, even if that is over by now.
    const closure = closed.next(turn.kind === "slot" ? turn.slot : turn.at);
    if (closure === undefined || closure.from > turn.at)
      return { turn: cappedBy(closure, turn), passed, gaveUp: false };
    passed.push(closure);
    if (closure.until === END_OF_TIME) break;
    if (!goesOn(turn.at, max(closure.until, turn.at), closure))
      return { turn: undefined, passed, gaveUp: true };
    // Slots in closed time are spent, whereas stock's rule stays due until it ends.
    turn = turn.kind === "slot" ? plain(closure.until - 1n, from) : plain(previous, closure.until);
  }
  return { turn: undefined, passed, gaveUp: false };
}

function hold(plain: Schedule, closed: ClosedTime, { zone, initialVersion }: ScheduleSettings): Held {
  const find = (previous: Instant | undefined, from: Instant): Search => {
    const initial = previous === undefined && initialVersion ? plain(previous, from) : undefined;
    if (initial === undefined) return search(plain, closed, previous, from);
    return { turn: cappedBy(closed.next(from), initial), passed: [], gaveUp: false };
  };
  return {
    schedule: (previous, from) => find(previous, from).turn,
    heldBy: (previous, from) => {
      const next = closed.next(from);
      const closure =
        next && next.from <= from ? next : find(previous, from).passed.find(({ until }) => until > from);
      return closure && describeClosure(closure, from, zone);
    },
    endedBy: (previous, from) => {
      const { passed, gaveUp } = find(previous, from);
      const last = passed.at(-1);
      if (last?.until === END_OF_TIME) return `it is ${describeClosure(last, from, zone)}`;
      return gaveUp ? `every turn falls in closed time (${last?.reason})` : undefined;
    },
  };
}

/** The source's closed time, and what puts a schedule under it. `15W` needs the one before there is the other. */
export async function holderOf(
  settings: ScheduleSettings,
): Promise<{ readonly closed: ClosedTime; readonly hold: (plain: Schedule) => Held }> {
  const closed = await buildClosedTime(settings);
  return { closed, hold: (plain) => hold(plain, closed, settings) };
}
