// The time as a step knows it, and how the log tells it.
import type { Zone } from "luxon";
import type { Vouched } from "../clock/cache.ts";
import { advance, formatOffset, hostSkew, SKEW_LIMIT, uncertaintyOf } from "../clock/reading.ts";
import { listed } from "../input/words.ts";
import { log } from "../output/log.ts";
import { formatDuration } from "../time/duration.ts";
import { formatForPeople } from "../time/rfc3339.ts";
import type { Source } from "./source.ts";

export interface KnownTime extends Vouched {
  readonly origin: "servers" | "cache" | "host";
}

/** Loads the network code only now, since most runs never need it. */
export async function freshTime(source: Source): Promise<KnownTime> {
  const { measureOrFallBack } = await import("./measurement.ts");
  return measureOrFallBack(source);
}

export function logTime({ reading, signers, origin }: KnownTime, zone: Zone): void {
  const now = advance(reading);
  const time = formatForPeople(now.estimate, zone);
  if (origin === "host") {
    log("time", `${time}, from the host's clock, not verified`);
    return;
  }
  const age = origin === "cache" ? ` (cached ${formatDuration(now.at - reading.at)} ago)` : "";
  log("time", `${time}, ±${formatDuration(uncertaintyOf(now))}, signed by ${listed(signers)}${age}`);
  const { offset, excess } = hostSkew(reading);
  if (excess > SKEW_LIMIT)
    log("warning", `this host's clock is ${formatOffset(offset)}. It was ignored; check the host's NTP.`);
}
