// Has the servers sign a chain that commits to a version.

import { shareAnInstant } from "../clock/agreement.ts";
import type { Sample } from "../clock/exchange.ts";
import { advance, type Reading } from "../clock/reading.ts";
import { measureSequence } from "../clock/sequence.ts";
import { type Hearing, type Survey, survey } from "../clock/survey.ts";
import { adviceFor, noQuorum } from "../diagnosis/advice.ts";
import { commitmentOf, encodeProof } from "../evidence/proof.ts";
import { Failure } from "../input/failure.ts";
import { counted, listed } from "../input/words.ts";
import { log } from "../output/log.ts";
import { contradictionsIn } from "../roughtime/chain.ts";
import { formatDuration } from "../time/duration.ts";
import { sleep } from "../time/host.ts";
import type { Duration } from "../time/instant.ts";
import { logTime } from "./known-time.ts";
import { agreedTime, debugLog, SOURCE_NAMES, trustFor } from "./measurement.ts";
import type { Source } from "./source.ts";
import type { Version } from "./version.ts";

const WAIVER = "To do without a proof, set proof: false in the get's params, or in a put's get_params.";

/** Those that agreed, then those that were not heard. */
function candidatesOf({ hearings, group }: Survey): Hearing[] {
  const unheard = hearings.filter(({ sample }) => sample === undefined);
  return [
    ...hearings.filter(({ sample }) => sample !== undefined && group.includes(sample)),
    ...unheard.toSorted((a, b) => a.problems.size - b.problems.size),
  ];
}

/** A put's estimate, from other servers, may honestly be ahead by up to a radius. That much is waited out. */
async function requirePassed(
  { instant, fields }: Version,
  reading: Reading,
  maxRadius: Duration,
): Promise<void> {
  const { estimate, latest } = advance(reading);
  if (instant - latest > maxRadius) {
    throw new Failure(
      `the version ${fields.time} is ${formatDuration(instant - estimate)} later than the servers' time, and a time in the future cannot be proven. Get it later. ${WAIVER}`,
    );
  }
  if (instant > latest) await sleep(instant - latest);
}

/** The text of proof.json. */
export async function prove(version: Version, source: Source): Promise<string> {
  const trust = trustFor(source);
  const debug = debugLog(source);
  const result = await survey(trust, { debug });
  if (result.reading === undefined) {
    const waiver = `A proof cannot rest on the host's clock. ${WAIVER}`;
    throw noQuorum(result, trust, [...adviceFor(result, trust, SOURCE_NAMES), waiver]);
  }
  logTime(agreedTime(result, result.reading, trust), source.schedule.zone);
  await requirePassed(version, result.reading, trust.maxRadius);

  // A server that starts to lie now is left out, so a proof never holds a contradiction.
  const admits = (sample: Sample, chain: readonly Sample[]): boolean =>
    sample.radius <= trust.maxRadius &&
    result.group.every((vote) => shareAnInstant([vote, sample])) &&
    contradictionsIn([...chain, sample]).length === 0;
  const chain = await measureSequence({
    candidates: candidatesOf(result),
    size: trust.quorum,
    timeout: trust.timeout,
    seed: commitmentOf(version.fields),
    admits,
    debug,
  });

  const signers = [...new Set(chain.map(({ server }) => server))];
  if (signers.length < trust.quorum) {
    const silent = trust.servers.filter((server) => !signers.includes(server)).map(({ name }) => name);
    throw new Failure(
      `no quorum for the proof: ${counted(signers.length, "server")} signed the chain, and ${trust.quorum} must. No usable reply came from ${listed(silent)}. Try again, or raise roughtime_timeout; debug: true shows each exchange.`,
      "no-quorum",
    );
  }
  log(
    "proof",
    `${counted(chain.length, "chained signature")}, by ${listed(signers.map(({ name }) => name))}`,
  );
  return encodeProof(
    chain.map(({ link }) => link),
    version.fields,
  );
}
