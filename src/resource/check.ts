import type { Zone } from "luxon";
import { advance, type Reading, SKEW_LIMIT } from "../clock/reading.ts";
import type { Timetable } from "../schedule/timetable.ts";
import type { Turn } from "../schedule/turn.ts";
import { formatDistance, formatDuration } from "../time/duration.ts";
import { type Duration, floorDiv, type Instant, SECOND } from "../time/instant.ts";
import { formatForPeople, formatRfc3339 } from "../time/rfc3339.ts";
import { withDefaults } from "../trust/settings.ts";
import { isOverdue } from "./edge.ts";
import { logTime } from "./fresh-time.ts";
import { readMemory, writeMemory } from "./memory-file.ts";
import { type Planner, plannerFor } from "./planner.ts";
import { type PrivateFiles, TEMPORARY_FILES } from "./private-files.ts";
import type { Request } from "./request.ts";
import type { Source } from "./source.ts";
import { newVersion, type Version } from "./version.ts";
import { type Watcher, waitUntilVouched, watch } from "./watch.ts";
import { THIS_WORKER, type Worker } from "./worker.ts";

const OVERDUE_HINT =
  "this version is late in spite of punctual. Unless earlier checks failed, no check was running when it came due: Concourse leaves a minute or more between checks, and stops a sleeping check when it replaces the container. To shorten the gap, set check_every: 10s on the resource.";

function whenIs({ at }: Turn, { estimate }: Reading, zone: Zone): string {
  return `${formatForPeople(at, zone)}, ${at > estimate ? formatDistance(at - estimate) : "at the next check"}`;
}

function watcherFor(source: Source, { decide, nap }: Planner, worker: Worker, files: PrivateFiles): Watcher {
  const settings = withDefaults(source.clock);
  const { zone } = source.schedule;
  const { now, random, log } = worker;
  return {
    now,
    random,
    decide,
    // Many timers may wake for one turn, so each does beforehand what it can.
    nap: async (ticks, reading) => {
      await Promise.all([nap(ticks, reading), worker.warmUp()]);
    },
    recall: () => readMemory(settings, files),
    remember: (memory) => writeMemory(settings, memory, files),
    servers: () => worker.servers(source),
    report: ({ reading, isCached, decision: { turn } }, ticks) => {
      logTime(reading, zone, { isCached, worker });
      if (ticks === undefined || turn === undefined) return;
      const when = whenIs(turn, advance(reading, now().tick), zone);
      log(
        "next",
        `${when}; punctual, so this check sleeps for ${formatDuration(ticks)} and asks the time again`,
      );
    },
  };
}

function logNew(versions: readonly Version[], wait: Duration, { log }: Worker): void {
  const times = versions.map(({ fields }) => fields.time);
  const what =
    times.length > 1 ? `${times.length} versions, from ${times[0]} to ${times.at(-1)}` : times.join();
  log("new", what + (wait > 0n ? `, after waiting ${formatDuration(wait)} to be sure that it is due` : ""));
}

function logNext(
  timetable: Timetable,
  last: Instant | undefined,
  now: Reading,
  zone: Zone,
  { log }: Worker,
): void {
  const turn = timetable.schedule(last, now.earliest);
  const held = turn && timetable.heldBy(last, now.earliest);
  const lapsed = timetable.lapsed(last, now.earliest);
  if (lapsed) log("warning", lapsed);
  if (held) log("held", held);
  log("next", turn ? whenIs(turn, now, zone) : `never: ${timetable.whyNever(last, now.earliest)}`);
}

function warnOfFuture(
  { instant, fields }: Version,
  { earliest, estimate, latest }: Reading,
  zone: Zone,
  { log }: Worker,
): void {
  if (instant <= latest + SKEW_LIMIT) return;
  const now = formatRfc3339(floorDiv(earliest, SECOND) * SECOND, zone);
  log(
    "warning",
    `the previous version, ${fields.time}, is ${formatDuration(instant - estimate)} in the future, and nothing is due until it has passed. To clear that version, which starts a build unless the job is paused, run:\n  fly -t TARGET check-resource --resource PIPELINE/RESOURCE --from time:${now}`,
  );
}

export async function check(
  { source, version: previous }: Pick<Request, "source" | "version">,
  worker = THIS_WORKER,
  files = TEMPORARY_FILES,
): Promise<Version["fields"][]> {
  const { zone } = source.schedule;
  const { log } = worker;
  for (const text of source.warnings) log("warning", text);
  const planner = await plannerFor(source, previous?.instant, worker, files);
  const { reading, decision } = await watch(source, watcherFor(source, planner, worker, files));
  const timetable = planner.settle();

  let now = advance(reading, worker.now().tick);
  const versions = previous ? [previous] : [];
  if (decision.kind === "fire") {
    const wait = decision.turn.at - now.earliest;
    now = await waitUntilVouched(decision.turn.at, reading, worker);
    const { versions: instants, skipped } = await timetable.versionsToEmit(
      previous?.instant,
      decision.turn,
      now.estimate,
    );
    const fresh = instants.map((instant) => newVersion(instant, zone));
    logNew(fresh, wait, worker);
    if (skipped) log("hint", skipped);
    if (source.punctual && previous && isOverdue(timetable.schedule, previous.instant, reading))
      log("hint", OVERDUE_HINT);
    versions.push(...fresh);
  }
  planner.keep(versions.at(-1)?.instant, now);
  logNext(timetable, versions.at(-1)?.instant, now, zone, worker);
  if (decision.kind === "uncertain") {
    log(
      "hint",
      "the next version may be due already, but the servers' time is too uncertain to be sure soon, so a later check will emit it.",
    );
  }
  if (previous) warnOfFuture(previous, now, zone, worker);
  for (const { text } of timetable.hints(now.estimate)) log("hint", text);
  return versions.map(({ fields }) => fields);
}
