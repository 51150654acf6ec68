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

/** The values share the memory of `encoded`. */
export function decodeMessage(encoded: Uint8Array): Message {
  const bytes = view(encoded);
  if (bytes.length < 4 || bytes.length % 4 !== 0) throw malformed("a message is not whole words long");
  const count = bytes.readUInt32LE(0);
  const headerSize = 8 * count;
  if (count === 0 || headerSize > bytes.length) throw malformed("the tag count does not fit the message");

  const message = new Map<string, Buffer>();
  let start = headerSize;
  let previousTag = -1;
  for (let index = 0; index < count; index++) {
    const end = index + 1 < count ? headerSize + bytes.readUInt32LE(4 * (index + 1)) : bytes.length;
    if (end % 4 !== 0 || end < start || end > bytes.length) throw malformed("an offset is out of place");
    const tagAt = 4 * (count + index);
    const tag = bytes.readUInt32LE(tagAt);
    if (tag <= previousTag) throw malformed("the tags do not ascend");
    message.set(bytes.toString("latin1", tagAt, tagAt + 4).replace(/\0+$/, ""), bytes.subarray(start, end));
    [start, previousTag] = [end, tag];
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
  return Array.from({ length }, (_, index) => value.readUInt32LE(4 * index));
}
