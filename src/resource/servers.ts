// A source's servers, as a step uses them: asking, and then the warnings, the refusal or the fallback.
import type { Agreement, Refusal, Verdict } from "../clock/agreement.ts";
import { measurement, type Plan } from "../clock/measurement.ts";
import type { Contact, Outage } from "../clock/memory.ts";
import { type Probed, probe } from "../clock/probe.ts";
import { type Doubt, formatOffset, hostSkew, type Reading, readHost, SKEW_LIMIT } from "../clock/reading.ts";
import { evidenceCommand, type SettingNames } from "../diagnosis/advice.ts";
import { noQuorum } from "../diagnosis/refusal.ts";
import { findDissenters } from "../diagnosis/rows.ts";
import { listed } from "../input/words.ts";
import { drive } from "../network/driver.ts";
import type { Debug } from "../network/tools.ts";
import { log } from "../output/log.ts";
import { prepareToVerify } from "../roughtime/signature.ts";
import { hostNow } from "../time/host.ts";
import { smallestMajority } from "../trust/settings.ts";
import { buildTrust, type Trust, voterIn } from "../trust/trust.ts";
import { keepFootprintSmall } from "./footprint.ts";
import type { Source } from "./source.ts";
import type { Worker } from "./worker.ts";

export interface Servers {
  readonly measure: (plan?: Plan) => Promise<Verdict>;
  readonly probe: (outage: Outage, contacts: readonly Contact[]) => Promise<Probed>;
  /** Throws the refusal, unless the host's clock may stand in. `earlier` is a doubt from an earlier measurement. */
  readonly requireFallback: (verdict: Refusal, earlier: Doubt | undefined) => void;
  /** The agreed time, or the host's where the fallback applies. Otherwise it throws the refusal. */
  readonly readingFrom: (verdict: Verdict, earlier?: Doubt) => Reading;
  /** The same, for a step to which the fallback never applies. */
  readonly verifiedReadingFrom: (verdict: Verdict) => Reading;
}

/** What asking needs of the machine. */
export interface Network extends Pick<Worker, "now" | "log"> {
  readonly drive: typeof drive;
}

const THIS_NETWORK: Network = { drive, now: hostNow, log };

export const SOURCE_NAMES: SettingNames = {
  servers: "roughtime_servers",
  quorum: "roughtime_quorum",
  maxRadius: "roughtime_max_radius",
  timeout: "roughtime_timeout",
};

const FALLBACK_OFFER =
  "To run on the host's unverified clock whenever too few servers answer, set roughtime_fallback: host.";

export function trustFor(source: Source, { log } = THIS_NETWORK): Trust {
  const trust = buildTrust(source.clock, source.quorumName);
  for (const warning of trust.warnings) log("warning", warning);
  return trust;
}

export function debugLog(source: Source, { log } = THIS_NETWORK): Debug | undefined {
  return source.debug ? (line) => log("debug", line) : undefined;
}

/** Names the servers that were outvoted, and says so if the winners are few and far from the host. */
export function warnOfDoubt(verdict: Agreement, trust: Trust, { now, log } = THIS_NETWORK): void {
  const names = findDissenters(verdict).map(({ name, offset }) => `${name} (${formatOffset(offset)})`);
  if (names.length > 0) {
    log(
      "warning",
      `outvoted: ${listed(names)} ${names.length === 1 ? "disagrees" : "disagree"} with the other servers. To save the evidence, run: ${evidenceCommand(trust)}`,
    );
  }
  const { length } = verdict.tally.group;
  if (length < smallestMajority(trust.operators) && hostSkew(verdict.reading, now()).excess > SKEW_LIMIT) {
    log(
      "warning",
      `only ${length} of ${trust.operators} ${voterIn(trust)}s vouch for a time that is far from this host's. \`roughtime-resource now\` shows why the others do not.`,
    );
  }
}

function describeDoubt(doubt: Doubt, isEarlier: boolean): string {
  const [contradict, puts] = isEarlier ? ["contradicted", "put"] : ["contradict", "puts"];
  const finding =
    doubt.kind === "contradiction"
      ? `signed replies ${contradict} each other`
      : `the signed reply of ${listed(doubt.witness.signers)} ${puts} the host's clock ${formatOffset(doubt.offset)}`;
  return isEarlier ? `${finding} at an earlier measurement` : finding;
}

export function serversFor(source: Source, network: Network): Servers {
  const trust = trustFor(source, network);
  const options = { debug: debugLog(source, network), caCerts: source.caCerts };
  const refusal = (verdict: Refusal, ...more: string[]): Error =>
    noQuorum(verdict, trust, { names: SOURCE_NAMES, more });

  const verifiedReadingFrom = (verdict: Verdict): Reading => {
    if (verdict.kind === "refused") throw refusal(verdict);
    warnOfDoubt(verdict, trust, network);
    return verdict.reading;
  };

  const requireFallback = (verdict: Refusal, earlier: Doubt | undefined): void => {
    const doubt = verdict.doubt ?? earlier;
    if (source.fallback === "fail") throw doubt ? refusal(verdict) : refusal(verdict, FALLBACK_OFFER);
    if (doubt === undefined) return;
    const why = describeDoubt(doubt, verdict.doubt === undefined);
    throw refusal(verdict, `roughtime_fallback: host does not apply, because ${why}.`);
  };

  const readingFrom = (verdict: Verdict, earlier?: Doubt): Reading => {
    if (verdict.kind === "agreed") return verifiedReadingFrom(verdict);
    requireFallback(verdict, earlier);
    network.log(
      "warning",
      `using the host's clock, unverified (roughtime_fallback: host), because there is ${refusal(verdict).message}`,
    );
    return readHost(network.now());
  };

  return {
    measure: (plan) => network.drive(measurement(trust, plan), options),
    probe: (outage, contacts) => network.drive(probe(trust, outage, contacts), options),
    requireFallback,
    readingFrom,
    verifiedReadingFrom,
  };
}

export function realServers(source: Source): Servers {
  keepFootprintSmall();
  return serversFor(source, THIS_NETWORK);
}

/** Loading this code and building the verifier's table are half of a first measurement's work. */
export function warmUp(): void {
  keepFootprintSmall();
  setImmediate(prepareToVerify);
}
