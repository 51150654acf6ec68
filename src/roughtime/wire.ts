// All that differs between the six wire formats, so that one verifier and one signer serve them all.
import { sha512, sha512_256 } from "@noble/hashes/sha2.js";
import { DAY, type Duration, type Instant, MICROSECOND, SECOND } from "../time/instant.ts";

/** The version numbers on the wire. Drafts 12 to 19 share one. */
export const VERSION = {
  rfc10049: 1,
  draft07: 0x80000007,
  draft08: 0x80000008,
  draft11: 0x8000000b,
  draft12: 0x8000000c,
} as const;

type Hash = (data: Uint8Array) => Uint8Array;

interface TimeScale {
  readonly decode: (timestamp: bigint) => Instant;
  readonly encode: (instant: Instant) => bigint;
  readonly radiusUnit: Duration;
}

export interface Wire {
  readonly name: string;
  /** Google's format has no version, no frame and no TCP. */
  readonly version: number | undefined;
  /** `VER` is signed, beside `VERS`, and packets carry `TYPE`. Otherwise `VER` is at the top level. */
  readonly signsVersion: boolean;
  readonly delegationContext: string;
  readonly responseContext: string;
  readonly leaf: "packet" | "nonce";
  readonly hash: Hash;
  /** The hash's name in OpenSSL. Its digest is cut to `hashSize`. */
  readonly hashName: "sha512" | "sha512-256";
  /** Of a hash, a nonce and a chain's `rand`. */
  readonly hashSize: 32 | 64;
  /** Implementations of the drafts split on the order of siblings in the Merkle tree. */
  readonly acceptsMirroredPath: boolean;
  readonly time: TimeScale;
}

/** The RFC's H: SHA-512 cut to 32 bytes, which is not SHA-512/256. */
export const H: Hash = (data) => sha512(data).subarray(0, 32);

function unixTime(unit: Duration): TimeScale {
  return { decode: (timestamp) => timestamp * unit, encode: (instant) => instant / unit, radiusUnit: unit };
}

const MJD_OF_UNIX_EPOCH = 40_587n;

/** 24 bits of Modified Julian Date, then 40 of microseconds in that day. */
const JULIAN_TIME: TimeScale = {
  decode: (timestamp) =>
    ((timestamp >> 40n) - MJD_OF_UNIX_EPOCH) * DAY + BigInt.asUintN(40, timestamp) * MICROSECOND,
  encode: (instant) => ((instant / DAY + MJD_OF_UNIX_EPOCH) << 40n) | ((instant % DAY) / MICROSECOND),
  radiusUnit: MICROSECOND,
};

const rfc10049: Wire = {
  name: "RFC 10049",
  version: VERSION.rfc10049,
  signsVersion: true,
  delegationContext: "Roughtime v1 delegation signature",
  responseContext: "Roughtime v1 response signature",
  leaf: "packet",
  hash: H,
  hashName: "sha512",
  hashSize: 32,
  acceptsMirroredPath: false,
  time: unixTime(SECOND),
};

const draft12: Wire = {
  ...rfc10049,
  name: "draft 12",
  version: VERSION.draft12,
  delegationContext: "RoughTime v1 delegation signature",
  responseContext: "RoughTime v1 response signature",
  acceptsMirroredPath: true,
};

const draft11: Wire = {
  ...draft12,
  name: "draft 11",
  version: VERSION.draft11,
  signsVersion: false,
  delegationContext: "RoughTime v1 delegation signature--",
  leaf: "nonce",
};

const draft08: Wire = { ...draft11, name: "draft 8", version: VERSION.draft08 };

const draft07: Wire = {
  ...draft11,
  name: "draft 7",
  version: VERSION.draft07,
  delegationContext: draft12.delegationContext,
  hash: sha512_256,
  hashName: "sha512-256",
  time: JULIAN_TIME,
};

const google: Wire = {
  ...draft11,
  name: "Google",
  version: undefined,
  hash: sha512,
  hashSize: 64,
  acceptsMirroredPath: false,
  time: unixTime(MICROSECOND),
};

/** In order of preference. */
export const WIRES = { rfc10049, draft12, draft11, draft08, draft07, google } as const;
