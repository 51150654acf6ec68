// The library. Its types stand alone, so that one declaration file holds them all.
import { adviceFor, noQuorum } from "./clock/advice.ts";
import { advance } from "./clock/reading.ts";
import { survey } from "./clock/survey.ts";
import { auditChain, describeContradiction, provenTime, requireStampOf } from "./evidence/audit.ts";
import { Failure } from "./input/failure.ts";
import {
  MEASURE_FIELDS,
  OPTION_NAMES,
  parseOptions,
  proofFrom,
  trustFrom,
  VERIFY_FIELDS,
} from "./library/arguments.ts";
import { ceilDiv, type Instant, MILLISECOND, toMillis } from "./time/instant.ts";
import { parseRfc3339 } from "./time/rfc3339.ts";

export interface TrustOptions {
  /**
   * A server list: entries, an object with them under `servers`, or the JSON of either, as text or bytes.
   * Default: the file that `ROUGHTIME_SERVERS` names, /etc/roughtime/servers.json, or the built-in list.
   */
  readonly servers?: string | object | undefined;
  /** How many distinct keys must agree. Default: 3, or a majority of a shorter list. */
  readonly quorum?: number | undefined;
}

export interface MeasureOptions extends TrustOptions {
  /** A reply less certain than this has no vote. Default: `"10s"`. */
  readonly maxRadius?: string | undefined;
  /** The deadline for the whole measurement. Default: `"10s"`. */
  readonly timeout?: string | undefined;
}

/** The true time lies between `earliest` and `latest`. */
export interface Reading {
  readonly earliest: Date;
  readonly estimate: Date;
  readonly latest: Date;
}

export interface Clock {
  /** The current reading. It follows the monotonic clock, sends nothing, and widens by 0.5 ms a second. */
  now(): Reading;
  /** The servers that agreed. */
  readonly signers: readonly string[];
  /** The servers that were outvoted. */
  readonly dissenters: readonly string[];
}

export interface VerifyOptions extends TrustOptions {
  /** A file's SHA-512 in hex, which must be the one that the proof stamps. */
  readonly sha512?: string | undefined;
}

export interface VerifiedProof {
  /** What the proof commits to. A report has none. */
  readonly version: Readonly<Record<string, string>> | undefined;
  /** The version's own `time`, which is only a claim. */
  readonly claimedTime: Date | undefined;
  /** By this time the version existed. */
  readonly provenTime: Date;
  /** The trusted servers that signed. */
  readonly signers: readonly string[];
}

const roundedDown = (instant: Instant): Date => new Date(toMillis(instant));
const roundedUp = (instant: Instant): Date => new Date(Number(ceilDiv(instant, MILLISECOND)));

/**
 * Asks the servers, and gives a clock that the host's wall clock cannot move.
 * Rejects with an error whose `code` is `"no-quorum"` or `"bad-input"`.
 */
export async function measure(options: MeasureOptions = {}): Promise<Clock> {
  const trust = trustFrom(parseOptions(MEASURE_FIELDS, options));
  const result = await survey(trust, {});
  const { reading } = result;
  if (reading === undefined) throw noQuorum(result, trust, adviceFor(result, trust, OPTION_NAMES));
  return {
    now: () => {
      const { earliest, estimate, latest } = advance(reading);
      return { earliest: roundedDown(earliest), estimate: roundedDown(estimate), latest: roundedUp(latest) };
    },
    signers: result.group.map(({ server }) => server.name),
    dissenters: result.dissenters.map(({ server }) => server.name),
  };
}

/**
 * Checks a proof, parsed or as JSON text or bytes, offline. It returns only for a valid one, and otherwise
 * throws an error whose `code` is `"invalid-proof"`, `"contradiction"` or `"bad-input"`.
 */
export function verifyProof(proof: string | object, options: VerifyOptions = {}): VerifiedProof {
  const { sha512, ...settings } = parseOptions(VERIFY_FIELDS, options);
  const trust = trustFrom(settings);
  const decoded = proofFrom(proof);
  const audit = auditChain(decoded, trust);
  if (audit.contradictions.length > 0)
    throw new Failure(audit.contradictions.map(describeContradiction).join("\n"), "contradiction");
  const proven = provenTime(audit, trust, OPTION_NAMES);
  if (sha512 !== undefined) requireStampOf(decoded, sha512);
  const claimed = parseRfc3339(decoded.version?.time ?? "");
  return {
    version: decoded.version,
    claimedTime: claimed && roundedDown(claimed.instant),
    provenTime: roundedUp(proven.time),
    signers: proven.signers,
  };
}
