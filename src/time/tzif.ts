// The zoneinfo file format (RFC 9636), in its "fat" and "slim" forms.

import { countBefore } from "./bisect.ts";
import { type LocalTimeType, MAX_OFFSET_SECONDS, parsePosixRule, type ZoneRules } from "./posix-rule.ts";

const HEADER_SIZE = 44;
const TYPE_SIZE = 6;

/** Where the parts of one data block lie in the file. */
interface Block {
  readonly timeSize: 4 | 8;
  readonly timeCount: number;
  readonly typeCount: number;
  readonly times: number;
  readonly indices: number;
  readonly types: number;
  readonly names: number;
  readonly end: number;
}

function blockAt(file: Buffer, start: number, timeSize: 4 | 8): Block | undefined {
  if (file.length < start + HEADER_SIZE || file.toString("latin1", start, start + 4) !== "TZif")
    return undefined;
  const count = (field: number): number => file.readUInt32BE(start + 20 + 4 * field);
  const [timeCount, typeCount] = [count(3), count(4)];
  const times = start + HEADER_SIZE;
  const indices = times + timeCount * timeSize;
  const types = indices + timeCount;
  const names = types + typeCount * TYPE_SIZE;
  // Leap seconds and the two indicator lists are skipped, as Go skips them.
  const end = names + count(5) + count(2) * (timeSize + 4) + count(1) + count(0);
  if (end > file.length || typeCount === 0 || typeCount > 256) return undefined;
  return { timeSize, timeCount, typeCount, times, indices, types, names, end };
}

function readTypes(file: Buffer, block: Block): LocalTimeType[] {
  return Array.from({ length: block.typeCount }, (_, index) => {
    const at = block.types + index * TYPE_SIZE;
    const name = block.names + file.readUInt8(at + 5);
    const [abbreviation = ""] = file.toString("latin1", name, name + 16).split("\0");
    return { offset: file.readInt32BE(at), abbreviation };
  });
}

/** Undefined for anything but a whole zoneinfo file. */
export function parseTzif(file: Buffer): ZoneRules | undefined {
  const legacy = blockAt(file, 0, 4);
  const block = legacy !== undefined && file[4] !== 0 ? blockAt(file, legacy.end, 8) : legacy;
  if (block === undefined) return undefined;

  const types = readTypes(file, block);
  const indices = file.subarray(block.indices, block.types);
  const footer = block === legacy ? "" : /^\n(.*)\n/.exec(file.toString("latin1", block.end))?.[1];
  const future = footer ? parsePosixRule(footer) : undefined;
  const [first] = types;
  if (first === undefined || (footer !== "" && future === undefined)) return undefined;
  if (types.some(({ offset }) => Math.abs(offset) > MAX_OFFSET_SECONDS)) return undefined;
  if (indices.some((index) => index >= types.length)) return undefined;

  const readTime = (index: number): number => {
    const at = block.times + index * block.timeSize;
    return block.timeSize === 8
      ? file.readInt32BE(at) * 2 ** 32 + file.readUInt32BE(at + 4)
      : file.readInt32BE(at);
  };
  return (seconds) => {
    const passed = countBefore(block.timeCount, (index) => readTime(index) <= seconds);
    if (passed === block.timeCount && future !== undefined) return future(seconds);
    return types[indices[passed - 1] ?? 0] ?? first;
  };
}
