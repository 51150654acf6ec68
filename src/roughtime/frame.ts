// The frame around a message: "ROUGHTIM" and a length, on UDP and TCP alike (RFC 10049 §5).
import { uint32, view } from "./bytes.ts";
import { malformed } from "./fault.ts";

const MAGIC = Buffer.from("ROUGHTIM");
export const FRAME_SIZE = MAGIC.length + 4;
const MAX_PACKET_SIZE = 64 * 1024;

export function isFramed(packet: Uint8Array): boolean {
  return MAGIC.every((byte, index) => packet[index] === byte);
}

export function frame(message: Uint8Array): Buffer {
  return Buffer.concat([MAGIC, uint32(message.length), message]);
}

/** The size of the packet that `bytes` starts with, by its own header. */
function packetSize(bytes: Uint8Array): number {
  if (bytes.length < FRAME_SIZE || !isFramed(bytes))
    throw malformed("it does not start with ROUGHTIM and a length");
  return FRAME_SIZE + view(bytes).readUInt32LE(MAGIC.length);
}

/** Whether the packet is exactly as long as its frame says. */
export function fitsFrame(packet: Uint8Array): boolean {
  return packet.length >= FRAME_SIZE && isFramed(packet) && packetSize(packet) === packet.length;
}

export function unframe(packet: Uint8Array): Uint8Array {
  if (packetSize(packet) !== packet.length) throw malformed("its length is not the one in its frame");
  return packet.subarray(FRAME_SIZE);
}

/** Cuts a TCP stream into packets. Give it each chunk; it yields the packets that the chunk completes. */
export function packetSplitter(): (chunk: Uint8Array) => Generator<Uint8Array, undefined> {
  let pending: Uint8Array = new Uint8Array();
  return function* (chunk): Generator<Uint8Array, undefined> {
    pending = Buffer.concat([pending, chunk]);
    while (pending.length >= FRAME_SIZE) {
      const size = packetSize(pending);
      if (size > MAX_PACKET_SIZE) throw malformed("its frame is over 64 KiB");
      if (pending.length < size) return;
      const packet = pending.subarray(0, size);
      pending = pending.subarray(size);
      yield packet;
    }
  };
}
