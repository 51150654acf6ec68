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
