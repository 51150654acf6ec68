// The time as a step gets it, and how the log tells it.
import type { Zone } from "luxon";
import {
  advance,
  formatOffset,
  hostSkew,
  isVerified,
  type Reading,
  SKEW_LIMIT,
  uncertaintyOf,
} from "../clock/reading.ts";
import { listed } from "../input/words.ts";
import { formatDuration } from "../time/duration.ts";
import { formatForPeople } from "../time/rfc3339.ts";
import type { Source } from "./source.ts";
import { THIS_WORKER } from "./worker.ts";

export async function freshTime(source: Source, worker = THIS_WORKER): Promise<Reading> {
  const { measure, readingFrom } = await worker.servers(source);
  return readingFrom(await measure());
}

/** Verified time or a refusal, whatever `roughtime_fallback` says. */
export async function verifiedTime(source: Source, worker = THIS_WORKER): Promise<Reading> {
  const { measure, verifiedReadingFrom } = await worker.servers(source);
  return verifiedReadingFrom(await measure());
}

export function logTime(reading: Reading, zone: Zone, { isCached = false, worker = THIS_WORKER } = {}): void {
  const { log } = worker;
  const host = worker.now();
  const now = advance(reading, host.tick);
  const time = formatForPeople(now.estimate, zone);
  if (!isVerified(reading)) {
    log("time", `${time}, from the host's clock, not verified`);
    return;
  }
  const age = isCached ? ` (cached ${formatDuration(now.at - reading.at)} ago)` : "";
  log("time", `${time}, ±${formatDuration(uncertaintyOf(now))}, signed by ${listed(reading.signers)}${age}`);
  const { offset, excess } = hostSkew(reading, host);
  if (excess > SKEW_LIMIT)
    log("warning", `this host's clock is ${formatOffset(offset)}. It was ignored; check the host's NTP.`);
}
