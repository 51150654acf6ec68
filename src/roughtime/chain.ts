// Each nonce in a chain is made from the reply before it, which proves their order (RFC 10049 §8.2).
import { sha512 } from "@noble/hashes/sha2.js";
import type { Exchange, SignedTime } from "./reply.ts";
import { isGoogle, type RequestShape } from "./request.ts";
import { H } from "./wire.ts";

export interface Link extends Exchange {
  /** Absent where the nonce follows from nothing, as a report's first one may. */
  readonly rand: Uint8Array | undefined;
}

/** The rule is that of the request that will carry the nonce, whatever the format of `previous`. */
export function chainedNonce(
  shape: Pick<RequestShape, "versions">,
  { previous, rand }: { previous: Uint8Array; rand: Uint8Array },
): Uint8Array {
  return isGoogle(shape)
    ? sha512(Buffer.concat([sha512(previous), rand]))
    : H(Buffer.concat([previous, rand]));
}

/** Whether a reply claims a time before one that it provably followed. If so, one of the two is wrong. */
export function breaksCausality(earlier: SignedTime, later: SignedTime): boolean {
  return earlier.midpoint - earlier.radius > later.midpoint + later.radius;
}
