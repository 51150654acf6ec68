// CERT: the root key lets an online key sign for a span of time (RFC 10049 §5.2.6).
import type { Instant } from "../time/instant.ts";
import { uint64 } from "./bytes.ts";
import { Fault } from "./fault.ts";
import { decodeMessage, encodeMessage, field, uint64Field } from "./message.ts";
import { isSignedBy, KEY_SIZE, SIGNATURE_SIZE, signInContext } from "./signature.ts";
import { WIRES, type Wire } from "./wire.ts";

export interface Delegation {
  readonly publicKey: Uint8Array;
  readonly notBefore: Instant;
  readonly notAfter: Instant;
}

export function signDelegation(wire: Wire, delegation: Delegation, rootSecretKey: Uint8Array): Uint8Array {
  const value = encodeMessage({
    PUBK: delegation.publicKey,
    MINT: uint64(wire.time.encode(delegation.notBefore)),
    MAXT: uint64(wire.time.encode(delegation.notAfter)),
  });
  return encodeMessage({
    SIG: signInContext({ context: wire.delegationContext, value }, rootSecretKey),
    DELE: value,
  });
}

export function verifyDelegation(wire: Wire, certificate: Uint8Array, rootKey: Uint8Array): Delegation {
  const message = decodeMessage(certificate);
  const value = field(message, "DELE");
  const signedWith = ({ delegationContext: context }: Wire): boolean =>
    isSignedBy(field(message, "SIG", SIGNATURE_SIZE), { context, value }, rootKey);

  if (!signedWith(wire)) {
    if (wire === WIRES.rfc10049 && signedWith(WIRES.draft12)) {
      throw new Fault(
        "draft-context",
        `it claims version 1 but is signed with the drafts' context strings ("RoughTime", not "Roughtime")`,
      );
    }
    throw new Fault("wrong-key", "wrong key: the delegation is not signed by the listed key");
  }
  const delegation = decodeMessage(value);
  return {
    publicKey: field(delegation, "PUBK", KEY_SIZE),
    notBefore: wire.time.decode(uint64Field(delegation, "MINT")),
    notAfter: wire.time.decode(uint64Field(delegation, "MAXT")),
  };
}
