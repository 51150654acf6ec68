import { type Command, Option } from "commander";
import { advance, type Reading, readHost } from "../../clock/reading.ts";
import { MIB, readFile, readStdin } from "../../input/document.ts";
import { Failure } from "../../input/failure.ts";
import { count as countSchema, parsedText } from "../../input/schema.ts";
import { quote } from "../../input/words.ts";
import { log, warnOf } from "../../output/log.ts";
import { EXIT, print, printJson } from "../../output/result.ts";
import { findTimers } from "../../pipeline/timers.ts";
import { freshTime, logTime } from "../../resource/fresh-time.ts";
import { GATE_FIELDS } from "../../resource/gate/params.ts";
import type { Source } from "../../resource/source.ts";
import { parseTypedTime } from "../../resource/version.ts";
import { THIS_WORKER } from "../../resource/worker.ts";
import { UTC } from "../../time/calendar.ts";
import { DATE_FIX } from "../../time/date.ts";
import { tick } from "../../time/host.ts";
import { jsonOption, parsedBy } from "../options.ts";
import { CALENDAR } from "./calendar.ts";
import { type Forecast, forecastTimer, type Horizon } from "./forecast.ts";
import { buildOutsideReader, type Clock } from "./outside.ts";
import type { PutFlags } from "./put-notes.ts";
import { TIMES } from "./times.ts";
import { about } from "./view.ts";
import { WINDOWS } from "./windows.ts";

interface Flags extends PutFlags {
  readonly resource?: string;
  readonly from?: string;
  readonly count?: number;
  readonly calendar?: boolean;
  readonly windows?: boolean;
  readonly json?: boolean;
}

const MAX_COUNT = 10_000;
const MAX_MONTHS = 120;
const MAX_PIPELINE_BYTES = 16 * MIB;

/** Gives the verified time. Timers with the same trust settings share one measurement. */
function sharedClock(): Clock {
  const measured = new Map<string, Promise<Reading>>();
  const measure = async (source: Source): Promise<Reading> => {
    const time = await freshTime(source);
    logTime(time, UTC);
    return time;
  };
  return async (source) => {
    const { list, quorum, maxRadius, timeout } = source.clock;
    const key = [source.fallback, quorum, maxRadius, timeout, list?.text].join(" ");
    const time = measured.get(key) ?? measure(source);
    measured.set(key, time);
    return advance(await time, tick());
  };
}

function formatForecast({ title, lines, notes, hints }: Forecast): string[] {
  const body = [...lines, ...notes, ...hints.map((hint) => `hint: ${hint}`)];
  return [title, ...body.map((line) => line && `  ${line}`)];
}

function toJsonLoggingNotes({ name, json, notes, hints }: Forecast): object {
  for (const note of notes) log("warning", about(name, note));
  for (const hint of hints) log("hint", about(name, hint));
  return { resource: name, ...json };
}

async function next(path: string, flags: Flags, command: Command): Promise<void> {
  const view = flags.calendar ? CALENDAR : flags.windows ? WINDOWS : TIMES;
  const count = flags.count ?? view.defaultCount;
  if (flags.calendar && count > MAX_MONTHS)
    command.error(`error: with --calendar, --count is a number of months. Write at most ${MAX_MONTHS}.`);
  if (flags.runway !== undefined && !flags.windows)
    command.error("error: --runway shortens the spans of --windows. Add --windows, or drop --runway.");
  const document =
    path === "-" ? readStdin(MAX_PIPELINE_BYTES) : readFile(path, quote(path), MAX_PIPELINE_BYTES);
  const { timers, warnings } = findTimers(document, flags.resource);
  warnOf(warnings);
  const { from, exceptFile = [] } = flags;
  // --from may name any year, so the host's own clock then dates the certificates of `except_url`.
  const clock: Clock = from === undefined ? sharedClock() : async () => readHost(THIS_WORKER.now());
  const horizon: Horizon = {
    view,
    count,
    isAlone: timers.length === 1,
    measures: from === undefined,
    startFor: async (source) =>
      from === undefined ? (await clock(source)).estimate : parseTypedTime(from, source.schedule.zone),
    readOutside: await buildOutsideReader(exceptFile, clock),
    flags,
  };
  const forecasts: Forecast[] = [];
  for (const timer of timers) {
    try {
      forecasts.push(await forecastTimer(timer, horizon));
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      if (error.code === "no-quorum")
        throw new Failure(`${error.message}\n  - With --from TIME, next needs no Roughtime server.`);
      // One bad source does not hide the others.
      log("error", about(timer.name, error.message));
      process.exitCode = EXIT.failed;
    }
  }
  if (forecasts.length === 0) return;
  if (flags.json) printJson(forecasts.map(toJsonLoggingNotes));
  else
    for (const [index, forecast] of forecasts.entries())
      print(...(index > 0 ? [""] : []), ...formatForecast(forecast));
}

export function addNext(program: Command): void {
  // The text is kept, because a time without an offset is read in each timer's own location.
  const time = parsedText((text) => {
    parseTypedTime(text, UTC);
    return text;
  }, DATE_FIX);
  program
    .command("next")
    .description(
      "show when each timer in a pipeline will fire, if it has no version yet and no check is missed",
    )
    .argument("<file>", "a pipeline's YAML file, or a file with just one timer's source; - reads stdin")
    .option("--resource <name>", "show only this resource, and read it as a timer whatever its type")
    .option(
      "--from <time>",
      "start from this time, and ask no Roughtime server (default: the verified time)",
      parsedBy(time),
    )
    .option(
      "--count <n>",
      `how many versions or windows (default: ${TIMES.defaultCount}), or months (default: ${CALENDAR.defaultCount})`,
      parsedBy(countSchema(MAX_COUNT)),
    )
    .option("--calendar", "draw the coming months, with the days that fire and the days that are closed")
    .addOption(new Option("--windows", "list the spans in which a gate is open").conflicts("calendar"))
    .addOption(
      new Option(
        "--except-file <file>",
        "add this calendar's entries to every timer's closed time; may be repeated",
      )
        .argParser((file, earlier: string[]) => [...earlier, file])
        .default([], "none"),
    )
    .option(
      "--runway <length>",
      "with --windows, end each span this much sooner, as a gate's runway does",
      parsedBy(GATE_FIELDS.runway()),
    )
    .addOption(jsonOption())
    .action(next);
}
