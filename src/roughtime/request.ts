// Requests (RFC 10049 §5.1).
import { uint32 } from "./bytes.ts";
import { malformed } from "./fault.ts";
import { FRAME_SIZE, fitsFrame, frame, isFramed, unframe } from "./frame.ts";
import { decodeMessage, encodeMessage, field, flawIn, uint32Field, versionsField } from "./message.ts";
import { H, WIRES, type Wire } from "./wire.ts";

const TYPE_REQUEST = 0;

/** No one request suits every server: they differ in the versions and the size that they take. */
export interface RequestShape {
  /** Ascending. Empty for Google's format. */
  readonly versions: readonly number[];
  /** Of the whole packet. */
  readonly size: number;
}

export interface Request {
  readonly packet: Uint8Array;
  readonly nonce: Uint8Array;
  /** Empty for Google's format. */
  readonly versions: readonly number[];
}

export interface ReceivedRequest extends Request {
  /** `SRV`, where it was sent. */
  readonly serverId: Uint8Array | undefined;
  readonly hasType: boolean;
}

export function isGoogle({ versions }: Pick<RequestShape, "versions">): boolean {
  return versions.length === 0;
}

export function nonceSize(shape: Pick<RequestShape, "versions">): number {
  return (isGoogle(shape) ? WIRES.google : WIRES.rfc10049).hashSize;
}

export function offers(shape: Pick<RequestShape, "versions">, wire: Wire): boolean {
  return wire.version === undefined ? isGoogle(shape) : shape.versions.includes(wire.version);
}

export function selectLeaf(wire: Wire, request: Request): Uint8Array {
  return wire.leaf === "packet" ? request.packet : request.nonce;
}

export function deriveServerId(rootKey: Uint8Array): Uint8Array {
  return H(Buffer.concat([Uint8Array.of(0xff), rootKey]));
}

function padded(fields: Record<string, Uint8Array | undefined>, tag: string, size: number): Uint8Array {
  const unpadded = encodeMessage({ ...fields, [tag]: new Uint8Array() });
  return encodeMessage({ ...fields, [tag]: new Uint8Array(size - unpadded.length) });
}

export function encodeRequest(
  shape: RequestShape,
  { nonce, rootKey }: { nonce: Uint8Array; rootKey: Uint8Array },
): Request {
  const { versions, size } = shape;
  if (isGoogle(shape)) return { packet: padded({ NONC: nonce }, "PAD\xff", size), nonce, versions };
  const hasType = Object.values(WIRES).some((wire) => wire.signsVersion && offers(shape, wire));
  const fields = {
    VER: uint32(...versions),
    SRV: deriveServerId(rootKey),
    NONC: nonce,
    TYPE: hasType ? uint32(TYPE_REQUEST) : undefined,
  };
  return { packet: frame(padded(fields, "ZZZZ", size - FRAME_SIZE)), nonce, versions };
}

/** False for most junk, at a small part of the cost of the `Fault` that decoding it would throw. */
export function mayBeRequest(packet: Buffer): boolean {
  return flawIn(fitsFrame(packet) ? packet.subarray(FRAME_SIZE) : packet) === undefined;
}

export function decodeRequest(packet: Uint8Array): ReceivedRequest {
  const framed = isFramed(packet);
  const message = decodeMessage(framed ? unframe(packet) : packet);
  const versions = framed ? versionsField(message, "VER") : [];
  const hasType = message.has("TYPE");
  if (hasType && uint32Field(message, "TYPE") !== TYPE_REQUEST)
    throw malformed("its TYPE is not that of a request");
  const nonce = field(message, "NONC", nonceSize({ versions }));
  return { packet, nonce, versions, serverId: message.get("SRV"), hasType };
}
