// What a gate goes by: its source and its file, which are fixed for the build, and `except_url`, which is live.
import type { AppliedCalendar } from "../../calendar/apply-calendar.ts";
import type { Reading } from "../../clock/reading.ts";
import { Failure } from "../../input/failure.ts";
import type { ClosureList } from "../../schedule/closed/closures.ts";
import { gateHints } from "../../schedule/hints/gate.ts";
import { buildOpenTime } from "../../schedule/open.ts";
import { type Duration, MINUTE, min, SECOND } from "../../time/instant.ts";
import type { Calendars } from "../except-url/calendars.ts";
import type { Source } from "../source.ts";
import type { Worker } from "../worker.ts";
import type { GateParams } from "./params.ts";
import { type Gate, judgeGate, type Ruling, unknownFreezes } from "./ruling.ts";
import type { Look } from "./waiting.ts";

const LOOK_EVERY: Duration = MINUTE;
const FIRST_RETRY: Duration = 5n * SECOND;

type Note = Readonly<Parameters<Worker["log"]>>;

/** One gate, as far as it is known before any URL is asked. */
interface FixedPart {
  readonly gate: Gate;
  readonly withMore: (closures: ClosureList) => Promise<Gate>;
  /** Logs what a look found: the notes, and then the gate's hints. */
  readonly tell: (gate: Gate, now: Reading, notes?: readonly Note[]) => void;
}

/** A waiting build looks many times, so each look logs only what the one before did not find. */
function tellerFor({ log }: Worker, file: AppliedCalendar | undefined): FixedPart["tell"] {
  let told: readonly string[] = [];
  return ({ openTime }, { estimate }, notes = []) => {
    const read = file?.describe(estimate);
    const all: Note[] = [
      ...(read === undefined ? [] : [["gate", read.summary] as const]),
      ...(read?.warnings ?? []).map((text): Note => ["warning", text]),
      ...notes,
      ...gateHints(openTime, estimate).map(
        ({ code, text }): Note => [code === "interval-without-duration" ? "warning" : "hint", text],
      ),
    ];
    for (const note of all) if (!told.includes(note[1])) log(...note);
    told = all.map(([, text]) => text);
  };
}

function lookAtCalendars(calendars: Calendars, { gate: fixed, withMore, tell }: FixedPart): Look {
  const judgeFault = (error: unknown, reading: Reading): Ruling => {
    if (!(error instanceof Failure)) throw error;
    const ruling = judgeGate(fixed, reading);
    return ruling.kind === "never" ? ruling : unknownFreezes(error);
  };
  const judge = (gate: Gate, reading: Reading): Ruling => {
    try {
      return judgeGate(gate, reading);
    } catch (error) {
      // A rule of recurrence can prove too dense only once it is searched.
      return judgeFault(error, reading);
    }
  };
  let retry = FIRST_RETRY;
  return async (now) => {
    try {
      const { closures, lines, warnings } = await calendars.fetch(now);
      const gate = { ...(await withMore(closures)), withoutCalendars: fixed.openTime };
      tell(gate, now, [
        ...lines.map((text): Note => ["url", text]),
        ...warnings.map((text): Note => ["warning", text]),
      ]);
      retry = FIRST_RETRY;
      return { judge: (reading) => judge(gate, reading), lookAgainIn: LOOK_EVERY };
    } catch (error) {
      const lookAgainIn = retry;
      retry = min(2n * retry, LOOK_EVERY);
      return { judge: (reading) => judgeFault(error, reading), lookAgainIn };
    }
  };
}

export async function prepareGate(
  source: Source,
  params: GateParams,
  folder: string,
  worker: Worker,
): Promise<Look> {
  const { schedule, exceptUrl } = source;
  const { runway = 0n, except_file: path } = params;
  const { zone } = schedule;
  const file =
    path === undefined
      ? undefined
      : await (await import("./except-file.ts")).readExceptFile(path, folder, zone);
  const withMore = async (closures: ClosureList): Promise<Gate> => {
    const openTime = await buildOpenTime(schedule, [...(file?.closures ?? []), ...closures]);
    return { openTime, zone, runway };
  };
  const [gate, tell] = [await withMore([]), tellerFor(worker, file)];
  if (exceptUrl !== undefined)
    return lookAtCalendars(await worker.calendars(source, zone), { gate, withMore, tell });
  return async (now) => {
    tell(gate, now);
    return { judge: (reading) => judgeGate(gate, reading) };
  };
}
