import type { Zone } from "luxon";
import { advance, type Reading, SKEW_LIMIT } from "../clock/reading.ts";
import { log } from "../output/log.ts";
import { hintsFor } from "../schedule/hints.ts";
import { buildSchedule } from "../schedule/settings.ts";
import { type Turn, versionOf } from "../schedule/turn.ts";
import { formatDistance, formatDuration } from "../time/duration.ts";
import { hostNow, sleep, tick } from "../time/host.ts";
import { floorDiv, SECOND } from "../time/instant.ts";
import { formatForPeople, formatRfc3339 } from "../time/rfc3339.ts";
import { withDefaults } from "../trust/settings.ts";
import { logTime } from "./fresh-time.ts";
import { readMemory, writeMemory } from "./memory-file.ts";
import type { Request } from "./request.ts";
import type { Source } from "./source.ts";
import { newVersion, type Version } from "./version.ts";
import { assess, type Worker, waitUntilVouched } from "./watch.ts";

function thisWorker(source: Source): Worker {
  const settings = withDefaults(source.clock);
  return {
    now: hostNow,
    sleep,
    recall: () => readMemory(settings),
    remember: (memory) => writeMemory(settings, memory),
    servers: async () => (await import("./servers.ts")).serversOf(source),
  };
}

function logNext(turn: Turn | undefined, { estimate }: Reading, zone: Zone): void {
  if (turn === undefined) {
    log("next", "none before the year 10000");
    return;
  }
  const when = turn.at > estimate ? formatDistance(turn.at - estimate) : "at the next check";
  log("next", `${formatForPeople(turn.at, zone)}, ${when}`);
}

function warnOfFuture(
  { instant, fields }: Version,
  { earliest, estimate, latest }: Reading,
  zone: Zone,
): void {
  if (instant <= latest + SKEW_LIMIT) return;
  const now = formatRfc3339(floorDiv(earliest, SECOND) * SECOND, zone);
  log(
    "warning",
    `the previous version, ${fields.time}, is ${formatDuration(instant - estimate)} in the future, and nothing is due until it has passed. To clear it, which starts a build unless the job is paused, run:\n  fly -t TARGET check-resource --resource PIPELINE/RESOURCE --from time:${now}`,
  );
}

export async function check(request: Request): Promise<Version["fields"][]> {
  const { source, version: previous } = request;
  const { zone } = source.schedule;
  const schedule = await buildSchedule(source.schedule);
  const worker = thisWorker(source);
  const { reading, isCached, decision } = await assess({ ...source, schedule, previous: previous?.instant }, worker);
  logTime(reading, zone, { isCached });

  let now = advance(reading, tick());
  const versions = previous ? [previous] : [];
  let next = decision.turn;
  if (decision.kind === "fire") {
    const wait = decision.turn.at - now.earliest;
    now = await waitUntilVouched(decision.turn.at, reading, worker);
    const version = newVersion(versionOf(decision.turn, now.estimate), zone);
    log(
      "new",
      version.fields.time +
        (wait > 0n ? `, after waiting ${formatDuration(wait)} to be sure that it is due` : ""),
    );
    versions.push(version);
    next = schedule(version.instant, now.earliest);
  }
  logNext(next, now, zone);
  if (decision.kind === "uncertain") {
    log(
      "hint",
      "that may have passed, but the servers are too uncertain to vouch for it soon, so it is left to a later check.",
    );
  }
  if (previous) warnOfFuture(previous, now, zone);
  for (const hint of hintsFor(source.schedule, now.estimate)) log("hint", hint);
  return versions.map(({ fields }) => fields);
}
