// A fresh measurement for a step: its warnings, its refusal, and the fallback to the host's clock.

import { majorityOf, readingOfReply, shareAnInstant } from "../clock/agreement.ts";
import { formatOffset, hostSkew, type Reading, SKEW_LIMIT } from "../clock/reading.ts";
import { type Survey, samplesOf, survey } from "../clock/survey.ts";
import { adviceFor, evidenceCommand, noQuorum, type SettingNames } from "../diagnosis/advice.ts";
import { offsetFromGroup } from "../diagnosis/rows.ts";
import { listed } from "../input/words.ts";
import { log, warnOf } from "../output/log.ts";
import { hostWallTime, tick } from "../time/host.ts";
import { type Trust, trustOf } from "../trust/trust.ts";
import type { KnownTime } from "./known-time.ts";
import type { Source } from "./source.ts";

export const SOURCE_NAMES: SettingNames = {
  servers: "roughtime_servers",
  quorum: "roughtime_quorum",
  maxRadius: "roughtime_max_radius",
  timeout: "roughtime_timeout",
};

export function trustFor(source: Source): Trust {
  const trust = trustOf(source.clock, SOURCE_NAMES.quorum);
  warnOf(trust.warnings);
  return trust;
}

export function debugLog(source: Source): ((line: string) => void) | undefined {
  return source.debug ? (line) => log("debug", line) : undefined;
}

/** Names the servers that were outvoted, and gives the time that won. */
export function agreedTime(result: Survey, reading: Reading, trust: Trust): KnownTime {
  if (result.dissenters.length > 0) {
    const names = result.dissenters.map(
      (sample) => `${sample.server.name} (${formatOffset(offsetFromGroup(sample, result))})`,
    );
    log(
      "warning",
      `outvoted: ${listed(names)} ${names.length === 1 ? "disagrees" : "disagree"} with the other servers. To save the evidence, run: ${evidenceCommand(trust)}`,
    );
  }
  const { group, hearings } = result;
  if (group.length < majorityOf(hearings.length) && hostSkew(reading).excess > SKEW_LIMIT) {
    log(
      "warning",
      `only ${group.length} of ${hearings.length} servers vouch for a time that is far from this host's. \`roughtime-resource now\` shows why the others do not.`,
    );
  }
  return { reading, signers: group.map(({ server }) => server.name), origin: "servers" };
}

/** Why the host's clock may not stand in. Any authentic reply counts here, however wide its radius. */
function objectionToHost({ hearings }: Survey): string | undefined {
  const samples = samplesOf(hearings);
  if (!shareAnInstant(samples)) return "signed replies contradict each other";
  for (const sample of samples) {
    const { offset, excess } = hostSkew(readingOfReply(sample, tick()));
    if (excess > SKEW_LIMIT)
      return `the signed reply of ${sample.server.name} puts the host's clock ${formatOffset(offset)}`;
  }
  return undefined;
}

export async function measureOrFallBack(source: Source): Promise<KnownTime> {
  const trust = trustFor(source);
  const result = await survey(trust, { debug: debugLog(source) });
  if (result.reading !== undefined) return agreedTime(result, result.reading, trust);

  const advice = adviceFor(result, trust, SOURCE_NAMES);
  const objection = objectionToHost(result);
  if (source.fallback === "fail") {
    const offer = objection
      ? []
      : [
          "To run on the host's unverified clock whenever too few servers answer, set roughtime_fallback: host.",
        ];
    throw noQuorum(result, trust, [...advice, ...offer]);
  }
  if (objection)
    throw noQuorum(result, trust, [
      ...advice,
      `roughtime_fallback: host does not apply, because ${objection}.`,
    ]);

  log(
    "warning",
    `using the host's clock, unverified (roughtime_fallback: host), because there is ${noQuorum(result, trust, advice).message}`,
  );
  const now = hostWallTime();
  return { reading: { at: tick(), earliest: now, estimate: now, latest: now }, signers: [], origin: "host" };
}
