import type { Zone } from "luxon";
import { readCache, writeCache } from "../clock/cache.ts";
import { advance, type Reading, SKEW_LIMIT } from "../clock/reading.ts";
import { log } from "../output/log.ts";
import { hintsFor } from "../schedule/hints.ts";
import { buildSchedule } from "../schedule/settings.ts";
import { type Schedule, type Turn, versionOf } from "../schedule/turn.ts";
import { formatDistance, formatDuration } from "../time/duration.ts";
import { sleep } from "../time/host.ts";
import { floorDiv, type Instant, SECOND } from "../time/instant.ts";
import { formatForPeople, formatRfc3339 } from "../time/rfc3339.ts";
import { withDefaults } from "../trust/settings.ts";
import { type Decision, decide } from "./edge.ts";
import { freshTime, type KnownTime, logTime } from "./known-time.ts";
import type { Request } from "./request.ts";
import { newVersion, type Version } from "./version.ts";

interface Assessment {
  readonly time: KnownTime;
  readonly decision: Decision;
}

/** The cache can only say that nothing is due. Every new version rests on a fresh measurement. */
async function assess({ source, version }: Request, schedule: Schedule): Promise<Assessment> {
  const by = (time: KnownTime): Assessment => ({
    time,
    decision: decide(schedule, version?.instant, advance(time.reading)),
  });
  const clock = withDefaults(source.clock);
  const cached = source.cache > 0n ? readCache(clock, source.cache) : undefined;
  const byCache = cached && by({ ...cached, origin: "cache" });
  if (byCache?.decision.kind === "idle") return byCache;

  const time = await freshTime(source);
  if (source.cache > 0n && time.origin === "servers") writeCache(clock, time);
  return by(time);
}

async function waitUntilVouched(moment: Instant, reading: Reading): Promise<Reading> {
  for (let now = advance(reading); ; now = advance(reading)) {
    if (now.earliest >= moment) return now;
    await sleep(moment - now.earliest);
  }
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
  const { time, decision } = await assess(request, schedule);
  logTime(time, zone);

  let now = advance(time.reading);
  const versions = previous ? [previous] : [];
  let next = decision.turn;
  if (decision.kind === "fire") {
    const wait = decision.turn.at - now.earliest;
    now = await waitUntilVouched(decision.turn.at, time.reading);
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
