// A message: a sorted map from four-byte tags to values (RFC 10049 §4).
import { uint32, view } from "./bytes.ts";
import { malformed } from "./fault.ts";

/** Values by tag. A tag is written without its zero padding. */
export type Message = ReadonlyMap<string, Buffer>;

const MAX_VERSIONS = 32;

function tagNumber(tag: string): number {
  let number = 0;
  for (let index = 0; index < tag.length; index++) number += tag.charCodeAt(index) * 256 ** index;
  return number;
}

function tagName(number: number): string {
  let tag = "";
  for (let rest = number; rest !== 0; rest >>>= 8) tag += String.fromCharCode(rest & 0xff);
  return tag;
}

/** A tag whose value is undefined is left out. */
export function encodeMessage(fields: Readonly<Record<string, Uint8Array | undefined>>): Buffer {
  const entries = Object.entries(fields)
    .flatMap(([tag, value]) => (value === undefined ? [] : [{ tag: tagNumber(tag), value }]))
    .sort((a, b) => a.tag - b.tag);
  const offsets: number[] = [];
  for (const { value } of entries.slice(0, -1)) offsets.push((offsets.at(-1) ?? 0) + value.length);
  const header = uint32(entries.length, ...offsets, ...entries.map(({ tag }) => tag));
  return Buffer.concat([header, ...entries.map(({ value }) => value)]);
}

/** Where the value at `index` ends. */
function findValueEnd(bytes: Buffer, count: number, index: number): number {
  return index + 1 < count ? 8 * count + bytes.readUInt32LE(4 * (index + 1)) : bytes.length;
}

/** Why `bytes` is no message, if it is none. It neither throws nor allocates, so that junk costs little. */
export function flawIn(bytes: Buffer): string | undefined {
  if (bytes.length < 4 || bytes.length % 4 !== 0) return "a message is not whole words long";
  const count = bytes.readUInt32LE(0);
  if (count === 0 || 8 * count > bytes.length) return "the tag count does not fit the message";
  for (let index = 0, start = 8 * count, previousTag = -1; index < count; index++) {
    const end = findValueEnd(bytes, count, index);
    if (end % 4 !== 0 || end < start || end > bytes.length) return "an offset is out of place";
    const tag = bytes.readUInt32LE(4 * (count + index));
    if (tag <= previousTag) return "the tags do not ascend";
    start = end;
    previousTag = tag;
  }
  return undefined;
}

/** The values share the memory of `encoded`. */
export function decodeMessage(encoded: Uint8Array): Message {
  const bytes = view(encoded);
  const flaw = flawIn(bytes);
  if (flaw !== undefined) throw malformed(flaw);
  const count = bytes.readUInt32LE(0);
  const message = new Map<string, Buffer>();
  for (let index = 0, start = 8 * count; index < count; index++) {
    const end = findValueEnd(bytes, count, index);
    message.set(tagName(bytes.readUInt32LE(4 * (count + index))), bytes.subarray(start, end));
    start = end;
  }
  return message;
}

export function field(message: Message, tag: string, size?: number): Buffer {
  const value = message.get(tag);
  if (value === undefined) throw malformed(`${tag} is missing`);
  if (size !== undefined && value.length !== size)
    throw malformed(`${tag} has ${value.length} bytes, not ${size}`);
  return value;
}

export function uint32Field(message: Message, tag: string): number {
  return field(message, tag, 4).readUInt32LE();
}

export function uint64Field(message: Message, tag: string): bigint {
  return field(message, tag, 8).readBigUInt64LE();
}

export function versionsField(message: Message, tag: string): number[] {
  const value = field(message, tag);
  const length = value.length / 4;
  if (length === 0 || length > MAX_VERSIONS) throw malformed(`${tag} lists ${length} versions`);
  const versions: number[] = [];
  for (let at = 0; at < value.length; at += 4) versions.push(value.readUInt32LE(at));
  return versions;
}
