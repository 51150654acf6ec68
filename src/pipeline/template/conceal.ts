// Puts a template's code in place of each value that it decides, where it then reads as a variable does.
import { isMapping } from "../../input/schema.ts";
import type { Place } from "../../input/yaml-values.ts";
import { countBefore } from "../../time/bisect.ts";
import type { Mark } from "./marks.ts";

/** Text that a condition, a loop or a function may drop or repeat. */
interface Block {
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

export interface Concealer {
  readonly revise: (value: unknown, place: Place) => unknown;
  readonly isInBlock: (offset: number) => boolean;
}

/** These stay readable, so that a timer is still known for one. */
const IDENTITY_KEYS: readonly unknown[] = ["name", "type", "repository"];

/** Where the key, list item or document that follows `from` ends, by its indentation. */
function endOfNextNode(text: string, from: number): number {
  const lines = /^( *)(?![ #]|$)(---|-(?=\s))?.*/gm;
  lines.lastIndex = from + 1;
  const [, indent = "", dash] = lines.exec(text) ?? [];
  for (let line = lines.exec(text); line !== null; line = lines.exec(text)) {
    // A key's list may stand at the key's own indentation.
    const depth = (line[1]?.length ?? 0) + (dash === undefined && line[2] === "-" ? 1 : 0);
    if (dash === "---" ? line[2] === "---" : depth <= indent.length) return line.index;
  }
  return text.length;
}

/** The outermost blocks, in order. Without any `end`, a comment that starts with "if" is only prose. */
function findBlocks(text: string, marks: readonly Mark[]): Block[] {
  const blocks: Block[] = [];
  const open: Mark[] = [];
  for (const mark of marks) {
    if (mark.role === "open") open.push(mark);
    if (mark.role === "next") blocks.push({ ...mark, end: endOfNextNode(text, mark.start) });
    const opener = mark.role === "close" ? open.pop() : undefined;
    if (opener !== undefined) blocks.push({ ...opener, end: mark.start });
  }
  if (marks.some(({ role }) => role === "close"))
    for (const opener of open) blocks.push({ ...opener, end: text.length });
  const outermost: Block[] = [];
  for (const block of blocks.sort((a, b) => a.start - b.start))
    if (block.end > (outermost.at(-1)?.end ?? 0)) outermost.push(block);
  return outermost;
}

export function markTemplatedValues(text: string, marks: readonly Mark[]): Concealer {
  const blocks = findBlocks(text, marks);
  const outputs = marks.filter(({ role }) => role === "output");
  const values = new Map(marks.flatMap((mark) => (mark.role === "value" ? [[mark.after, mark]] : [])));

  const blockAround = (start: number, end: number): Block | undefined => {
    const block = blocks[countBefore(blocks.length, (index) => (blocks[index]?.start ?? 0) <= start) - 1];
    return block !== undefined && Math.max(start, end) <= block.end ? block : undefined;
  };
  // A line of output could be indented to any depth, so it may add to whatever ends just before it.
  const outputWithin = (start: number, end: number): Mark | undefined => {
    const output = outputs[countBefore(outputs.length, (index) => (outputs[index]?.after ?? 0) < start)];
    return output !== undefined && output.after <= end ? output : undefined;
  };

  const revise = (value: unknown, { key, start, end }: Place): unknown => {
    const isCollection = typeof value === "object" && value !== null;
    const mark = isCollection ? undefined : values.get(end);
    const filler = value === null || (mark !== undefined && mark.start < end) ? mark : undefined;
    const output = isCollection || value === null ? outputWithin(start, end) : undefined;
    const code = (filler ?? output ?? blockAround(start, end))?.text;
    if (code === undefined) return value;
    if (Array.isArray(value)) return [...value, code];
    if (isMapping(value)) return { ...value, [code]: null };
    return value !== null && IDENTITY_KEYS.includes(key) ? value : code;
  };
  return { revise, isInBlock: (offset) => blockAround(offset, offset) !== undefined };
}
