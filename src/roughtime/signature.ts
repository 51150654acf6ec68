import { getPublicKey, hashes, Point, sign, verify } from "@noble/ed25519";
import { sha512 } from "@noble/hashes/sha2.js";

hashes.sha512 = sha512;

export const KEY_SIZE = 32;
export const SIGNATURE_SIZE = 64;

/** What a signature covers: a context string, a zero byte and a value. */
export interface Signed {
  readonly context: string;
  readonly value: Uint8Array;
}

export function prefixContext({ context, value }: Signed): Uint8Array {
  return Buffer.concat([Buffer.from(`${context}\0`), value]);
}

export function derivePublicKey(secretKey: Uint8Array): Uint8Array {
  return getPublicKey(secretKey);
}

export function signInContext(signed: Signed, secretKey: Uint8Array): Uint8Array {
  return sign(prefixContext(signed), secretKey);
}

export function isSignedBy(signature: Uint8Array, signed: Signed, publicKey: Uint8Array): boolean {
  // The default rules admit small-order keys, under which anyone can sign.
  return verify(signature, prefixContext(signed), publicKey, { zip215: false });
}

/** Builds the table that the first verification needs, so that it can be done while packets are in flight. */
export function prepareToVerify(): void {
  Point.BASE.multiply(2n);
}
