import type { Command } from "commander";
import { advance, type Reading } from "../clock/reading.ts";
import { readFile, readStdin } from "../input/document.ts";
import { Failure } from "../input/failure.ts";
import { count, parsedText } from "../input/schema.ts";
import { columns } from "../input/words.ts";
import { log, warnOf } from "../output/log.ts";
import { EXIT, print, printJson } from "../output/result.ts";
import { freshTime, logTime } from "../resource/fresh-time.ts";
import type { Source } from "../resource/source.ts";
import { parseTypedTime } from "../resource/version.ts";
import { dayOf, UTC, WEEKDAY_NAMES, weekdayOf } from "../time/calendar.ts";
import { DATE_FIX } from "../time/date.ts";
import { formatDistance } from "../time/duration.ts";
import { tick } from "../time/host.ts";
import type { Instant } from "../time/instant.ts";
import { formatForPeople, formatRfc3339 } from "../time/rfc3339.ts";
import { type Forecast, forecastOf } from "./forecast.ts";
import { jsonOption, parsedBy } from "./options.ts";
import { findTimers } from "./pipeline.ts";

interface Flags {
  readonly resource?: string;
  readonly from?: string;
  readonly count: number;
  readonly json?: boolean;
}

const DEFAULT_COUNT = 5;
const MAX_COUNT = 10_000;

/** Gives the time to start from. Timers with the same trust settings share one measurement. */
function startingPoint(from: string | undefined): (source: Source) => Promise<Instant> {
  const measured = new Map<string, Promise<Reading>>();
  const measure = async (source: Source): Promise<Reading> => {
    const time = await freshTime(source);
    logTime(time, UTC);
    return time;
  };
  return async (source) => {
    if (from !== undefined) return parseTypedTime(from, source.schedule.zone);
    const { list, quorum, maxRadius, timeout } = source.clock;
    const key = [source.fallback, quorum, maxRadius, timeout, list?.text].join(" ");
    const time = measured.get(key) ?? measure(source);
    measured.set(key, time);
    return advance(await time, tick()).estimate;
  };
}

function linesOf(forecast: Forecast): string[] {
  if ("unknown" in forecast) return [forecast.name, `  ${forecast.unknown}`];
  const { name, zone, from, times, hints } = forecast;
  const rows = times.map((time) => [
    `  ${WEEKDAY_NAMES[weekdayOf(dayOf(zone, time))]?.slice(0, 3)} ${formatForPeople(time, zone)}`,
    formatForPeople(time, UTC),
    formatDistance(time - from) + (time < from ? ", caught up by the first check" : ""),
  ]);
  return [`${name} (${zone.name})`, ...columns(rows), ...hints.map((hint) => `  hint: ${hint}`)];
}

function jsonOf(forecast: Forecast): object {
  const resource = forecast.name;
  if ("unknown" in forecast) {
    log("warning", `${resource}: ${forecast.unknown}`);
    return { resource, times: [] };
  }
  for (const hint of forecast.hints) log("hint", `${resource}: ${hint}`);
  return { resource, times: forecast.times.map((time) => formatRfc3339(time, forecast.zone)) };
}

async function next(path: string, flags: Flags): Promise<void> {
  const horizon = {
    count: flags.count,
    measures: flags.from === undefined,
    startFor: startingPoint(flags.from),
  };
  const { timers, warnings } = findTimers(path === "-" ? readStdin() : readFile(path), flags.resource);
  warnOf(warnings);
  const forecasts: Forecast[] = [];
  for (const timer of timers) {
    try {
      forecasts.push(await forecastOf(timer, horizon));
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      if (error.code === "no-quorum")
        throw new Failure(`${error.message}\n  - With --from TIME, next needs no network.`);
      // One bad source does not hide the others.
      log("error", `${timer.name}: ${error.message}`);
      process.exitCode = EXIT.failed;
    }
  }
  if (forecasts.length === 0) return;
  if (flags.json) printJson(forecasts.map(jsonOf));
  else print(...forecasts.flatMap((forecast) => ["", ...linesOf(forecast)]).slice(1));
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
      "show when each timer in a pipeline will fire, given no previous version and unbroken checks",
    )
    .argument("<file>", "a pipeline's YAML, or one bare source; - reads stdin")
    .option("--resource <name>", "show this resource alone, whatever its type")
    .option(
      "--from <time>",
      "start from this time, and use no network (default: the verified time)",
      parsedBy(time),
    )
    .option(
      "--count <n>",
      "how many versions to show for each timer",
      parsedBy(count(MAX_COUNT)),
      DEFAULT_COUNT,
    )
    .addOption(jsonOption())
    .action(next);
}
