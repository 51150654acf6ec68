// A check under `except_url`. Every version rests on a copy of the calendars that this very check has fetched.
import { advance, type Reading } from "../../clock/reading.ts";
import { Failure } from "../../input/failure.ts";
import { buildTimetable, type Timetable } from "../../schedule/timetable.ts";
import { formatDuration } from "../../time/duration.ts";
import type { Now, Tick } from "../../time/host.ts";
import { type Duration, max, SECOND } from "../../time/instant.ts";
import { type Decision, decide } from "../edge.ts";
import type { Planner, Timer } from "../planner.ts";
import type { PrivateFiles } from "../private-files.ts";
import type { Worker } from "../worker.ts";
import type { Calendars, Copy } from "./calendars.ts";
import { isYoung, type Kept, readKept, writeKept } from "./kept.ts";
import { mightBeDue } from "./unread.ts";

/** How long an answer serves, so that the measurement after it does not bring a second request. */
const FRESH_FOR: Duration = 5n * SECOND;

/** The outcome of asking for the calendars. */
type Answer = { readonly asked: Now; readonly ended: Tick } & (
  | { readonly kind: "fetched"; readonly copy: Copy; readonly timetable: Timetable }
  | { readonly kind: "failed"; readonly failure: Failure }
);

/** What a decision rests on. */
type Basis =
  | Answer
  | { readonly kind: "kept"; readonly kept: Kept }
  | { readonly kind: "blocked"; readonly failure: Failure };

function keptTimetable({ turn: at, held, whyNever }: Kept, own: Timetable): Timetable {
  return {
    ...own,
    schedule: () => (at === undefined ? undefined : { kind: "slot", at, slot: at }),
    heldBy: () => held,
    whyNever: () => whyNever,
  };
}

/** Logs what was read, and gives the timetable that follows from it. */
function settle(basis: Basis | undefined, own: Timetable, { log, now }: Worker): Timetable {
  const tell = ({ lines, warnings }: Pick<Copy, "lines" | "warnings">, note = ""): void => {
    for (const line of lines) log("url", line + note);
    for (const warning of warnings) log("warning", warning);
  };
  switch (basis?.kind) {
    case undefined:
      return own;
    case "fetched":
      tell(basis.copy);
      return basis.timetable;
    case "kept":
      tell(basis.kept, ` (fetched ${formatDuration(now().tick - basis.kept.asked.tick)} ago)`);
      return keptTimetable(basis.kept, own);
    case "failed":
      log(
        "warning",
        `${basis.failure.message}\nNo version can be due yet, so this check passes. The line labelled next does not take except_url into account.`,
      );
      return own;
    case "blocked":
      throw new Failure(
        `${basis.failure.message}\nA version may be due, and only a fresh copy of except_url can tell, so this check fails. The next check tries again.`,
        "no-calendar",
      );
  }
}

export function livePlanner(timer: Timer, worker: Worker, files: PrivateFiles): Planner {
  const { source, previous, timetable: own } = timer;
  const { punctual = 0n } = source;
  const kept = readKept(source, previous, files);
  const carry = (reading: Reading): Reading => advance(reading, worker.now().tick);
  const decideBy = ({ schedule }: Timetable, reading: Reading): Decision =>
    decide(schedule, previous, carry(reading), punctual);
  let calendars: Calendars | undefined;
  let answer: Answer | undefined;
  let basis: Basis | undefined;

  const ask = async (reading: Reading): Promise<Answer> => {
    const asked = worker.now();
    calendars ??= await worker.calendars(source, source.schedule.zone);
    try {
      const copy = await calendars.fetch(reading);
      const timetable = await buildTimetable(source.schedule, copy.closures);
      // A rule of the calendar that cannot be searched shows only now.
      timetable.schedule(previous, carry(reading).earliest);
      return { kind: "fetched", copy, timetable, asked, ended: worker.now().tick };
    } catch (failure) {
      if (!(failure instanceof Failure)) throw failure;
      return { kind: "failed", failure, asked, ended: worker.now().tick };
    }
  };

  return {
    decide: async (reading) => {
      if (kept !== undefined && answer === undefined && isYoung(kept, source, worker.now())) {
        const { latest } = carry(reading);
        const isFarOff = kept.turn === undefined || kept.turn > latest + punctual;
        if (kept.from <= latest && isFarOff) {
          basis = { kind: "kept", kept };
          return { kind: "idle", turn: keptTimetable(kept, own).schedule(previous, latest) };
        }
      }
      if (answer === undefined || worker.now().tick - answer.ended > FRESH_FOR) answer = await ask(reading);
      basis = answer;
      if (answer.kind === "fetched") return decideBy(answer.timetable, reading);
      const now = carry(reading);
      if (!(await mightBeDue(timer, now))) return decide(own.schedule, previous, now, punctual);
      // No measurement could help, so the watch ends here, and the Roughtime servers are spared.
      basis = { kind: "blocked", failure: answer.failure };
      return { kind: "idle", turn: undefined };
    },

    // It asks again as long before the end of the nap as the last answer took, so a slow host makes nothing late.
    nap: async (ticks, reading) => {
      const end = worker.now().tick + ticks;
      await worker.sleep(max(ticks - (answer ? answer.ended - answer.asked.tick : 0n), 0n));
      answer = await ask(reading);
      await worker.sleep(max(end - worker.now().tick, 0n));
    },

    settle: () => settle(basis, own, worker),

    keep: (last, { earliest: from }) => {
      if (basis?.kind !== "fetched") return;
      const { asked, copy, timetable } = basis;
      const outlook = {
        turn: timetable.schedule(last, from)?.at,
        held: timetable.heldBy(last, from),
        whyNever: timetable.whyNever(last, from),
      };
      const { lines, warnings } = copy;
      writeKept(
        source,
        { asked, previous: last, from, ...outlook, lines: [...lines], warnings: [...warnings] },
        files,
      );
    },
  };
}
