// Exchanges made in memory, and ways to spoil them.
import { randomBytes } from "node:crypto";
import { type Delegation, signDelegation } from "../../src/roughtime/delegation.ts";
import { frame, isFramed, unframe } from "../../src/roughtime/frame.ts";
import { decodeMessage, encodeMessage } from "../../src/roughtime/message.ts";
import { signReplies } from "../../src/roughtime/reply.ts";
import { encodeRequest, type Request } from "../../src/roughtime/request.ts";
import { derivePublicKey, signInContext } from "../../src/roughtime/signature.ts";
import type { Wire } from "../../src/roughtime/wire.ts";
import { HOUR, SECOND } from "../../src/time/instant.ts";
import { at } from "./time.ts";

export const MIDPOINT = at("2031-05-06T07:08:09Z");
export const rootSecretKey = Buffer.alloc(32, 1);
export const rootKey = derivePublicKey(rootSecretKey);
const onlineSecretKey = Buffer.alloc(32, 2);

export const shapeFor = (wire: Wire, size = 1024) => ({
  versions: wire.version === undefined ? [] : [wire.version],
  size,
});

export function requestIn(
  wire: Wire,
  key: Uint8Array = rootKey,
  nonce: Uint8Array = randomBytes(wire.hashSize),
) {
  return encodeRequest(shapeFor(wire), { nonce, rootKey: key });
}

interface Signing extends Partial<Delegation> {
  midpoint?: bigint;
  radius?: bigint;
  secretKey?: Uint8Array;
  versions?: number[];
}

export function repliesTo(requests: Request[], wire: Wire, signing: Signing = {}) {
  const {
    midpoint = MIDPOINT,
    radius = 3n * SECOND,
    secretKey = rootSecretKey,
    versions = [wire.version ?? 0],
  } = signing;
  const delegation = {
    publicKey: derivePublicKey(onlineSecretKey),
    notBefore: midpoint - HOUR,
    notAfter: midpoint + HOUR,
    ...signing,
  };
  const certificate = signDelegation(wire, delegation, secretKey);
  const sign = (signed) => signInContext(signed, onlineSecretKey);
  return signReplies(requests, { wire, midpoint, radius }, { sign, certificate, versions });
}

export function exchangeIn(wire: Wire, signing: Signing = {}, request = requestIn(wire)) {
  return { request, reply: repliesTo([request], wire, signing)[0] as Uint8Array, rootKey };
}

/** Replaces the value at a path of tags, such as "CERT.SIG". Undefined removes it. */
export function edited(
  packet: Uint8Array,
  path: string,
  change: (value: Buffer) => Uint8Array | undefined,
): Buffer {
  if (isFramed(packet)) return frame(edited(unframe(packet), path, change));
  const [tag = "", ...rest] = path.split(".");
  const fields = Object.fromEntries(decodeMessage(packet));
  const value = fields[tag] as Buffer;
  return encodeMessage({
    ...fields,
    [tag]: rest.length > 0 ? edited(value, rest.join("."), change) : change(value),
  });
}

export const flipped = (value: Uint8Array) => value.map((byte, index) => (index === 0 ? byte ^ 1 : byte));
