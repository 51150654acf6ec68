// The library. Its types stand alone, so that one declaration file holds them all.

import * as z from "zod/mini";
import { measurement } from "./clock/measurement.ts";
import { advance } from "./clock/reading.ts";
import type { SettingNames } from "./diagnosis/advice.ts";
import { noQuorum } from "./diagnosis/refusal.ts";
import { findDissenters } from "./diagnosis/rows.ts";
import { auditChain, describeContradiction, provenTime, requireStampOf } from "./evidence/audit.ts";
import { decodeProof, type Proof, parseProof } from "./evidence/proof.ts";
import { readProof } from "./evidence/proof-file.ts";
import { type Document, readBytes } from "./input/document.ts";
import { Failure } from "./input/failure.ts";
import {
  complaint,
  count,
  type Fields,
  mapping,
  parsedText,
  parseFields,
  parseWith,
  type ValuesOf,
} from "./input/schema.ts";
import { listed, quote, tidy } from "./input/words.ts";
import { drive } from "./network/driver.ts";
import { tick } from "./time/host.ts";
import { ceilDiv, type Instant, MILLISECOND, toMillis } from "./time/instant.ts";
import { parseRfc3339 } from "./time/rfc3339.ts";
import { type ClockOptions, inlineList, maxRadiusSchema, timeoutSchema } from "./trust/settings.ts";
import { buildTrust, trustForProofs } from "./trust/trust.ts";

export interface TrustOptions {
  /**
   * A server list: entries, an object with them under `servers`, or the JSON of either, as text or bytes.
   * Default: the file that `ROUGHTIME_SERVERS` names, /etc/roughtime/servers.json, or the built-in list.
   */
  readonly servers?: string | object | undefined;
  /** How many operators must agree. Default: 3, or a majority of a shorter list. */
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
  /** The current reading. It follows the monotonic clock, sends nothing, and widens by a tenth of the time that passes. */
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

const OPTION_NAMES: SettingNames = {
  servers: "servers",
  quorum: "quorum",
  maxRadius: "maxRadius",
  timeout: "timeout",
};

const DIGEST_FIX = "Give the SHA-512 digest as 128 hex digits.";

function parseDigest(typed: string): string {
  const digest = tidy(typed);
  if (!/^[\da-f]{128}$/i.test(digest)) throw new Failure(DIGEST_FIX);
  return digest;
}

const TRUST_FIELDS = { servers: z.unknown, quorum: count } satisfies Fields;
const MEASURE_FIELDS = {
  ...TRUST_FIELDS,
  maxRadius: maxRadiusSchema,
  timeout: timeoutSchema,
} satisfies Fields;
const VERIFY_FIELDS = {
  ...TRUST_FIELDS,
  sha512: () => parsedText(parseDigest, DIGEST_FIX),
} satisfies Fields;

/** An unknown option or a null is refused, since a slip could skip a check or change whom the caller trusts. */
function parseOptions<F extends Fields>(fields: F, typed: unknown): ValuesOf<F> {
  const options = parseWith(mapping("Give an object."), typed, "options");
  const unknown = Object.keys(options).find((key) => !Object.hasOwn(fields, key));
  if (unknown !== undefined)
    throw new Failure(`${quote(unknown)} is not an option. The options are ${listed(Object.keys(fields))}.`);
  const empty = Object.keys(options).find((key) => options[key] === null);
  if (empty !== undefined)
    throw new Failure(complaint(`options.${empty}`, null, "Give a value, or leave it out."));
  return parseFields(fields, options, "options");
}

function toDocument(name: string, value: unknown): Document {
  return value instanceof Uint8Array ? readBytes(name, value) : inlineList(name, value);
}

function proofFrom(value: unknown): Proof {
  if (value instanceof Uint8Array) return readProof("proof", value);
  return typeof value === "string" ? parseProof(inlineList("proof", value)) : decodeProof(value);
}

function clockOptionsFrom({ servers, ...settings }: ValuesOf<typeof MEASURE_FIELDS>): ClockOptions {
  return { ...settings, list: servers === undefined ? undefined : toDocument("options.servers", servers) };
}

const roundedDown = (instant: Instant): Date => new Date(toMillis(instant));
const roundedUp = (instant: Instant): Date => new Date(Number(ceilDiv(instant, MILLISECOND)));

/**
 * Asks the servers, and gives a clock that the host's wall clock cannot move.
 * Rejects with an error whose `code` is `"no-quorum"` or `"bad-input"`.
 */
export async function measure(options: MeasureOptions = {}): Promise<Clock> {
  const trust = buildTrust(clockOptionsFrom(parseOptions(MEASURE_FIELDS, options)), OPTION_NAMES.quorum);
  const verdict = await drive(measurement(trust));
  if (verdict.kind === "refused") throw noQuorum(verdict, trust, { names: OPTION_NAMES });
  const { reading } = verdict;
  return {
    now: () => {
      const { earliest, estimate, latest } = advance(reading, tick());
      return { earliest: roundedDown(earliest), estimate: roundedDown(estimate), latest: roundedUp(latest) };
    },
    signers: reading.signers,
    dissenters: findDissenters(verdict).map(({ name }) => name),
  };
}

/**
 * Checks a proof, parsed or as JSON text or bytes, offline. It returns only for a valid one, and otherwise
 * throws an error whose `code` is `"invalid-proof"`, `"contradiction"` or `"bad-input"`.
 */
export function verifyProof(proof: string | object, options: VerifyOptions = {}): VerifiedProof {
  const { sha512, ...settings } = parseOptions(VERIFY_FIELDS, options);
  const trust = trustForProofs(clockOptionsFrom(settings), OPTION_NAMES.quorum);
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
