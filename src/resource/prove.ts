// Has the servers sign a chain that commits to a version.

import { proofChain } from "../clock/chaining.ts";
import { measurement } from "../clock/measurement.ts";
import { advance, type Reading } from "../clock/reading.ts";
import { noQuorum } from "../diagnosis/refusal.ts";
import { encodeCommitment, encodeProof } from "../evidence/proof.ts";
import { Failure } from "../input/failure.ts";
import { counted, listed } from "../input/words.ts";
import { drive } from "../network/driver.ts";
import { log } from "../output/log.ts";
import { formatDuration } from "../time/duration.ts";
import { sleep, tick } from "../time/host.ts";
import type { Duration } from "../time/instant.ts";
import { keepFootprintSmall } from "./footprint.ts";
import { logTime } from "./fresh-time.ts";
import { debugLog, SOURCE_NAMES, trustFor, warnOfDoubt } from "./servers.ts";
import type { Source } from "./source.ts";
import type { Version } from "./version.ts";

const WAIVER = "To do without a proof, set proof: false in the get's params, or in a put's get_params.";

/** A put's estimate, from other servers, may honestly be ahead by up to a radius. That much is waited out. */
async function requirePassed(
  { instant, fields }: Version,
  reading: Reading,
  maxRadius: Duration,
): Promise<void> {
  const { estimate, latest } = advance(reading, tick());
  if (instant - latest > maxRadius) {
    throw new Failure(
      `the version ${fields.time} is ${formatDuration(instant - estimate)} later than the servers' time, and a time in the future cannot be proven. Get it later. ${WAIVER}`,
    );
  }
  if (instant > latest) await sleep(instant - latest);
}

/** The text of proof.json. */
export async function prove(version: Version, source: Source): Promise<string> {
  keepFootprintSmall();
  const trust = trustFor(source);
  const options = { debug: debugLog(source), caCerts: source.caCerts };
  const verdict = await drive(measurement(trust), options);
  if (verdict.kind === "refused")
    throw noQuorum(verdict, trust, {
      names: SOURCE_NAMES,
      more: [`A proof cannot rest on the host's clock. ${WAIVER}`],
    });
  warnOfDoubt(verdict, trust);
  logTime(verdict.reading, source.schedule.zone);
  await requirePassed(version, verdict.reading, trust.maxRadius);

  const chain = await drive(proofChain(trust, verdict, encodeCommitment(version.fields)), options);
  const signers = [...new Set(chain.map(({ route }) => route.server))];
  const votes = new Set(signers.map(({ operator }) => operator)).size;
  if (votes < trust.quorum) {
    const silent = trust.servers.filter((server) => !signers.includes(server)).map(({ name }) => name);
    throw new Failure(
      `no quorum for the proof: ${counted(votes, votes < signers.length ? "operator" : "server")} signed the chain, and ${trust.quorum} must. No usable reply came from ${listed(silent)}. Try again, or raise roughtime_timeout; debug: true shows each exchange.`,
      "no-quorum",
    );
  }
  log(
    "proof",
    `${counted(chain.length, "chained signature")}, by ${listed(signers.map(({ name }) => name))}`,
  );
  if (votes < trust.proofQuorum) {
    log(
      "warning",
      `verify counts retired keys toward its default quorum, ${trust.proofQuorum}, which this proof does not meet. Verify it with --quorum ${votes}, or give each retired key the operator of the key that replaced it.`,
    );
  }
  return encodeProof(
    chain.map(({ link }) => link),
    version.fields,
  );
}
