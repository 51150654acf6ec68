// A timer's schedule under closed time, which skips the turns that fall in it.
import { END_OF_TIME, type Instant, min } from "../../time/instant.ts";
import { describeEnd, type ScheduleSettings } from "../settings.ts";
import type { Schedule, Turn } from "../turn.ts";
import { type ClosedTime, describeClosure } from "./closures.ts";
import { describeLapse, findSlotsAtRisk } from "./lapse.ts";
import { type Candidate, type Search, skipClosedTime } from "./search.ts";

// A timetable loads all that it needs of closed time as one bundle, from here.
export { buildClosedTime } from "./except.ts";

export interface ExplainedSchedule {
  readonly schedule: Schedule;
  /** The closed time that is in force at `from`, or that puts the next turn off, in words. */
  readonly heldBy: (previous: Instant | undefined, from: Instant) => string | undefined;
  /** The open slot that closed time has taken from a check at `from`, in words. */
  readonly lapsed: (previous: Instant | undefined, from: Instant) => string | undefined;
  /** The slots in a range that closed time follows so soon that a check may come too late for them. */
  readonly slotsAtRisk: (from: Instant, until: Instant) => Instant[];
  /** Why `schedule` gives no turn, when it gives none. */
  readonly whyNever: (previous: Instant | undefined, from: Instant) => string;
}

type TurnCandidate = Candidate & { readonly turn: Turn };

/** A late slot lapses as soon as closed time begins, even if that is over by now. */
function asCandidate(turn: Turn | undefined): TurnCandidate | undefined {
  return turn && { turn, first: "slot" in turn ? turn.slot : turn.at, last: turn.at, close: END_OF_TIME };
}

/** A moment's version is the time of a check, which may lie beyond the start of closed time. */
function capAt(close: Instant, turn: Turn): Turn {
  return turn.kind === "slot" || close <= turn.at ? turn : { ...turn, cap: min(turn.cap, close - 1n) };
}

export function holdSchedule(
  plain: Schedule,
  closed: ClosedTime,
  settings: ScheduleSettings,
): ExplainedSchedule {
  const { zone, initialVersion } = settings;
  const search = (previous: Instant | undefined, from: Instant): Search<TurnCandidate> => {
    const first = asCandidate(plain(previous, from));
    if (first !== undefined && previous === undefined && initialVersion) {
      const found = { ...first, close: closed.next(from)?.from ?? END_OF_TIME };
      return { found, passed: [], longest: 0n, gaveUp: false };
    }
    // Slots in closed time are spent, whereas stock's rule stays due until it ends.
    return skipClosedTime(closed, first, (reopens, { turn }) =>
      asCandidate(turn.kind === "slot" ? plain(reopens - 1n, from) : plain(previous, reopens)),
    );
  };
  return {
    schedule: (previous, from) => {
      const { found } = search(previous, from);
      return found && capAt(found.close, found.turn);
    },
    heldBy: (previous, from) => {
      const next = closed.next(from);
      const closure =
        next && next.from <= from ? next : search(previous, from).passed.find(({ until }) => until > from);
      return closure && describeClosure(closure, from, zone);
    },
    lapsed: (previous, from) => {
      const turn = previous === undefined && initialVersion ? undefined : plain(previous, from);
      return turn?.kind === "slot" && turn.slot < from
        ? describeLapse(turn.slot, from, closed, zone)
        : undefined;
    },
    slotsAtRisk: (from, until) => findSlotsAtRisk(plain, closed, from, until),
    whyNever: (previous, from) => {
      const { passed, gaveUp } = search(previous, from);
      const last = passed.at(-1);
      if (last?.until === END_OF_TIME) return `it is ${describeClosure(last, from, zone)}`;
      return gaveUp
        ? `every time at which it could fire is in closed time (${last?.reason})`
        : describeEnd(settings);
    },
  };
}
