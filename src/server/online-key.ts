// The short-lived key that signs replies. It uses node:crypto, which signs and hashes many times faster than noble.
import { generateKeyPairSync, hash, sign } from "node:crypto";
import { signDelegation } from "../roughtime/delegation.ts";
import { type SignedTime, type Signer, signReplies } from "../roughtime/reply.ts";
import type { Request } from "../roughtime/request.ts";
import { KEY_SIZE, prefixContext } from "../roughtime/signature.ts";
import type { Wire } from "../roughtime/wire.ts";
import { type Duration, HOUR, type Instant, max } from "../time/instant.ts";

/** An online key signs from this long before its making until this long after. */
const DELEGATION_REACH: Duration = 6n * HOUR;

type Answer = (requests: readonly Request[], time: Omit<SignedTime, "wire">) => Uint8Array[];

export interface OnlineKey {
  readonly covers: (instant: Instant) => boolean;
  /** For each format, what answers a batch in it. */
  readonly answers: ReadonlyMap<Wire, Answer>;
}

function withNativeHash(wire: Wire): Wire {
  // By way of text, the digest lands in Node's pool of small buffers, which costs far less than one of its own.
  const digest = (data: Uint8Array): string => hash(wire.hashName, data, "binary").slice(0, wire.hashSize);
  return { ...wire, hash: (data) => Buffer.from(digest(data), "binary") };
}

export function makeOnlineKey(rootSecretKey: Uint8Array, wires: readonly Wire[], now: Instant): OnlineKey {
  const { publicKey, privateKey } = generateKeyPairSync("ed25519");
  const delegation = {
    publicKey: publicKey.export({ type: "spki", format: "der" }).subarray(-KEY_SIZE),
    notBefore: max(now - DELEGATION_REACH, 0n),
    notAfter: now + DELEGATION_REACH,
  };
  const versions = wires.flatMap(({ version }) => version ?? []).sort((a, b) => a - b);
  const answerIn = (wire: Wire): Answer => {
    const signer: Signer = {
      sign: (signed) => sign(null, prefixContext(signed), privateKey),
      certificate: signDelegation(wire, delegation, rootSecretKey),
      versions,
    };
    return (requests, time) => signReplies(requests, { ...time, wire }, signer);
  };
  return {
    covers: (instant) => instant >= delegation.notBefore && instant <= delegation.notAfter,
    answers: new Map(wires.map((wire) => [wire, answerIn(withNativeHash(wire))])),
  };
}
