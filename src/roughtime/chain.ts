// Each nonce in a chain is made from the reply before it, which proves their order (RFC 10049 §8.2).
import { sha512 } from "@noble/hashes/sha2.js";
import { equal } from "./bytes.ts";
import type { Exchange, SignedTime } from "./reply.ts";
import { isGoogle, type Request, type RequestShape } from "./request.ts";
import { H } from "./wire.ts";

export interface Link extends Exchange {
  /** Absent where the nonce follows from nothing, as a report's first one may. */
  readonly rand: Uint8Array | undefined;
}

interface Ancestry {
  readonly previous: Uint8Array;
  readonly rand: Uint8Array;
}

/** The rule is that of the request that will carry the nonce, whatever the format of `previous`. */
export function chainedNonce(
  shape: Pick<RequestShape, "versions">,
  { previous, rand }: Ancestry,
): Uint8Array {
  return isGoogle(shape)
    ? sha512(Buffer.concat([sha512(previous), rand]))
    : H(Buffer.concat([previous, rand]));
}

/** Whether the request's nonce was made from `previous`, and so after it. */
export function followsFrom(request: Request, { previous, rand }: Ancestry): boolean {
  // With a free length, bytes could be moved between `previous` and `rand`.
  if (rand.length !== request.nonce.length) return false;
  if (equal(request.nonce, chainedNonce(request, { previous, rand }))) return true;
  // tannerryan/roughtime links requests in Google's format by the RFC's rule, with the whole hash.
  return isGoogle(request) && equal(request.nonce, sha512(Buffer.concat([previous, rand])));
}

/** Whether a reply claims a time before one that it provably followed. If so, one of the two is wrong. */
function breaksCausality(earlier: SignedTime, later: SignedTime): boolean {
  return earlier.midpoint - earlier.radius > later.midpoint + later.radius;
}

export interface Contradiction<T> {
  readonly earlier: T;
  readonly later: T;
}

/** Every pair is compared, since small steps back can add up to a contradiction. */
export function contradictionsIn<T extends SignedTime>(chain: readonly T[]): Contradiction<T>[] {
  return chain.flatMap((earlier, index) =>
    chain.slice(index + 1).flatMap((later) => (breaksCausality(earlier, later) ? [{ earlier, later }] : [])),
  );
}
