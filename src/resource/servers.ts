// A source's servers, as a step uses them: asking, and then the warnings, the refusal or the fallback.
import type { Fallback, Verdict } from "../clock/agreement.ts";
import { measurement } from "../clock/measurement.ts";
import { probe } from "../clock/probe.ts";
import { formatOffset, hostSkew, type Reading, SKEW_LIMIT } from "../clock/reading.ts";
import { evidenceCommand, type SettingNames } from "../diagnosis/advice.ts";
import { noQuorum } from "../diagnosis/refusal.ts";
import { dissentersOf } from "../diagnosis/rows.ts";
import { listed } from "../input/words.ts";
import { drive } from "../network/driver.ts";
import type { Debug } from "../network/tools.ts";
import { log, warnOf } from "../output/log.ts";
import { hostNow } from "../time/host.ts";
import { majorityOf } from "../time/instant.ts";
import { type Trust, trustOf, voterIn } from "../trust/trust.ts";
import { keepFootprintSmall } from "./footprint.ts";
import type { Source } from "./source.ts";
import type { Servers } from "./watch.ts";

export const SOURCE_NAMES: SettingNames = {
  servers: "roughtime_servers",
  quorum: "roughtime_quorum",
  maxRadius: "roughtime_max_radius",
  timeout: "roughtime_timeout",
};

const FALLBACK_OFFER =
  "To run on the host's unverified clock whenever too few servers answer, set roughtime_fallback: host.";

export function trustFor(source: Source): Trust {
  const trust = trustOf(source.clock, source.quorumName);
  warnOf(trust.warnings);
  return trust;
}

export function debugLog(source: Source): Debug | undefined {
  return source.debug ? (line) => log("debug", line) : undefined;
}

/** Names the servers that were outvoted, and says so if the winners are few and far from the host. */
export function warnOfDoubt(verdict: Verdict & { kind: "agreed" }, trust: Trust): void {
  const names = dissentersOf(verdict).map(({ name, offset }) => `${name} (${formatOffset(offset)})`);
  if (names.length > 0) {
    log(
      "warning",
      `outvoted: ${listed(names)} ${names.length === 1 ? "disagrees" : "disagree"} with the other servers. To save the evidence, run: ${evidenceCommand(trust)}`,
    );
  }
  const { length } = verdict.tally.group;
  if (length < majorityOf(trust.operators) && hostSkew(verdict.reading, hostNow()).excess > SKEW_LIMIT) {
    log(
      "warning",
      `only ${length} of ${trust.operators} ${voterIn(trust)}s vouch for a time that is far from this host's. \`roughtime-resource now\` shows why the others do not.`,
    );
  }
}

function objectionIn(fallback: Exclude<Fallback, { kind: "allowed" }>): string {
  return fallback.kind === "contradiction"
    ? "signed replies contradict each other"
    : `the signed reply of ${fallback.reply.route.server.name} puts the host's clock ${formatOffset(fallback.offset)}`;
}

function readingFrom(verdict: Verdict, source: Source, trust: Trust, offersFallback: boolean): Reading {
  if (verdict.kind === "agreed") {
    warnOfDoubt(verdict, trust);
    return verdict.reading;
  }
  const { fallback } = verdict;
  const refusal = (...more: string[]): Error => noQuorum(verdict, trust, { names: SOURCE_NAMES, more });
  if (source.fallback === "fail")
    throw fallback.kind === "allowed" && offersFallback ? refusal(FALLBACK_OFFER) : refusal();
  if (fallback.kind !== "allowed")
    throw refusal(`roughtime_fallback: host does not apply, because ${objectionIn(fallback)}.`);
  log(
    "warning",
    `using the host's clock, unverified (roughtime_fallback: host), because there is ${refusal().message}`,
  );
  return fallback.reading;
}

/** `offersFallback` is false for a step to which the fallback would not apply. */
export function serversOf(source: Source, offersFallback = true): Servers {
  keepFootprintSmall();
  const trust = trustFor(source);
  const options = { debug: debugLog(source) };
  return {
    measure: (askLast) => drive(measurement(trust, { askLast }), options),
    probe: (number) => drive(probe(trust, number), options),
    readingFrom: (verdict) => readingFrom(verdict, source, trust, offersFallback),
  };
}
