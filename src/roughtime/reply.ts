// Replies: signing a batch, and checking one (RFC 10049 §5.2 to §5.4).
import { ceilDiv, type Duration, END_OF_TIME, type Instant } from "../time/instant.ts";
import { equal, uint32, uint64 } from "./bytes.ts";
import { verifyDelegation } from "./delegation.ts";
import { Fault, malformed } from "./fault.ts";
import { frame, unframe } from "./frame.ts";
import { buildTree, isIncluded } from "./merkle.ts";
import {
  decodeMessage,
  encodeMessage,
  field,
  type Message,
  uint32Field,
  uint64Field,
  versionsField,
} from "./message.ts";
import { isGoogle, offers, type Request, selectLeaf } from "./request.ts";
import { isSignedBy, SIGNATURE_SIZE, type Signed } from "./signature.ts";
import { WIRES, type Wire } from "./wire.ts";

const TYPE_REPLY = 1;

/** What a server vouches for: it signed at some time within `radius` of `midpoint`. */
export interface SignedTime {
  readonly wire: Wire;
  readonly midpoint: Instant;
  readonly radius: Duration;
}

export interface Signer {
  /** Signs with the online key. */
  readonly sign: (signed: Signed) => Uint8Array;
  /** The delegation to the online key, in the wire format of the reply. */
  readonly certificate: Uint8Array;
  /** All that the server speaks, ascending. */
  readonly versions: readonly number[];
}

export interface Exchange {
  readonly request: Request;
  readonly reply: Uint8Array;
  readonly rootKey: Uint8Array;
}

/** Answers all `requests`, in order, with one signature. */
export function signReplies(requests: readonly Request[], time: SignedTime, signer: Signer): Uint8Array[] {
  const { wire } = time;
  const tree = buildTree(
    wire,
    requests.map((request) => selectLeaf(wire, request)),
  );
  const VER = wire.version === undefined ? undefined : uint32(wire.version);
  const SREP = encodeMessage({
    ...(wire.signsVersion && { VER, VERS: uint32(...signer.versions) }),
    RADI: uint32(Number(ceilDiv(time.radius, wire.time.radiusUnit))),
    MIDP: uint64(wire.time.encode(time.midpoint)),
    ROOT: tree.root,
  });
  const message = encodeMessage({
    ...(wire.signsVersion ? { TYPE: uint32(TYPE_REPLY) } : { VER }),
    SIG: signer.sign({ context: wire.responseContext, value: SREP }),
    SREP,
    CERT: signer.certificate,
    NONC: new Uint8Array(wire.hashSize),
    PATH: tree.buildPath(0),
    INDX: uint32(0),
  });
  // The replies differ only in three values of fixed size, so one is encoded, and filled in for each.
  const packet = wire.version === undefined ? message : frame(message);
  const blanks = decodeMessage(packet.subarray(-message.length));
  return requests.map((request, index) => {
    field(blanks, "NONC").set(request.nonce);
    field(blanks, "PATH").set(tree.buildPath(index));
    field(blanks, "INDX").writeUInt32LE(index);
    return Buffer.from(packet);
  });
}

function detectWire(request: Request, reply: Message, signed: Message): Wire {
  if (isGoogle(request)) return WIRES.google;
  // A signed version outranks the one at the top level, which anyone could change.
  const version = uint32Field(signed.has("VER") ? signed : reply, "VER");
  const wire = Object.values(WIRES).find((known) => known.version === version);
  // Netnod answers in draft 7 whatever is offered.
  if (wire === undefined || !(offers(request, wire) || wire === WIRES.draft07)) {
    throw new Fault("version", `it is in version 0x${version.toString(16)}, which was not offered`);
  }
  if (uint32Field(wire.signsVersion ? signed : reply, "VER") !== version)
    throw malformed("its two VER tags differ");
  if (wire.signsVersion && !versionsField(signed, "VERS").includes(version))
    throw malformed("its VERS tag does not list the version in its VER tag");
  if (wire.signsVersion && uint32Field(reply, "TYPE") !== TYPE_REPLY)
    throw malformed("its TYPE is not that of a reply");
  return wire;
}

/** Throws a `Fault` unless the reply is authentic. Cheap checks come first, so stray packets cost little. */
export function verifyReply({ request, reply: packet, rootKey }: Exchange): SignedTime {
  const reply = decodeMessage(isGoogle(request) ? packet : unframe(packet));
  const value = field(reply, "SREP");
  const signed = decodeMessage(value);
  const wire = detectWire(request, reply, signed);

  // Cloudflare's server leaves NONC out. The Merkle path is what binds a reply to its request.
  if (!equal(reply.get("NONC") ?? request.nonce, request.nonce)) {
    throw new Fault("nonce", "it answers another request: the nonce differs");
  }
  const inclusion = {
    leaf: selectLeaf(wire, request),
    index: uint32Field(reply, "INDX"),
    path: field(reply, "PATH"),
    root: field(signed, "ROOT", wire.hashSize),
  };
  if (!isIncluded(wire, inclusion))
    throw new Fault("merkle", "its Merkle path does not lead from the request to the signed root");

  const delegation = verifyDelegation(wire, field(reply, "CERT"), rootKey);
  if (
    !isSignedBy(
      field(reply, "SIG", SIGNATURE_SIZE),
      { context: wire.responseContext, value },
      delegation.publicKey,
    )
  ) {
    throw new Fault("response-signature", "bad signature: the time is not signed by the delegated key");
  }

  const midpoint = wire.time.decode(uint64Field(signed, "MIDP"));
  const radius = BigInt(uint32Field(signed, "RADI")) * wire.time.radiusUnit;
  if (midpoint < delegation.notBefore || midpoint > delegation.notAfter) {
    throw new Fault(
      "delegation-expired",
      "expired delegation: the time is outside the span of the key that signed it",
    );
  }
  if (midpoint >= END_OF_TIME) throw malformed("MIDP is after the year 9999");
  if (radius === 0n) throw new Fault("zero-radius", "it claims a radius of zero, which no clock has");
  return { wire, midpoint, radius };
}
