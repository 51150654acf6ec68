// `params.formats`: more files for `in` to write.
import { Failure } from "../input/failure.ts";
import { complaint, parsedText, parseWith } from "../input/schema.ts";
import { printable } from "../input/words.ts";
import { compileGoLayout } from "../time/go-layout.ts";
import { floorDiv, MICROSECOND, MILLISECOND } from "../time/instant.ts";
import { compileStrftime, type Formatter } from "../time/strftime.ts";

const MAX_NAME_BYTES = 255;
const PATTERN_FIX = 'Write a pattern in quotes, such as "%Y-%m-%d".';

const EPOCH_UNITS = new Map([
  ["epoch_ms", MILLISECOND],
  ["epoch_us", MICROSECOND],
  ["epoch_ns", 1n],
]);

function compile(pattern: string): Formatter {
  const unit = EPOCH_UNITS.get(pattern);
  if (unit !== undefined) return ({ instant }) => String(floorDiv(instant, unit));
  return !pattern.includes("%") && /2006|15:04/.test(pattern)
    ? compileGoLayout(pattern)
    : compileStrftime(pattern);
}

function objectionTo(name: string, ownFiles: readonly string[]): string | undefined {
  if (/[/\\]|^\.{0,2}$/.test(name)) return 'That is a path. Write a plain file name, such as "tag".';
  if (ownFiles.includes(name.toLowerCase()))
    return "The resource writes that file itself. Choose another name.";
  if (printable(name) !== name || Buffer.byteLength(name) > MAX_NAME_BYTES) {
    return `Write a file name of at most ${MAX_NAME_BYTES} bytes, without control characters.`;
  }
  return undefined;
}

/** By file name. */
export function parseFormats(
  typed: Record<string, unknown>,
  ownFiles: readonly string[],
): Map<string, Formatter> {
  const formats = new Map<string, Formatter>();
  for (const [name, pattern] of Object.entries(typed)) {
    const objection = objectionTo(name, ownFiles);
    if (objection !== undefined) throw new Failure(complaint("a name in params.formats", name, objection));
    if (pattern !== null)
      formats.set(name, parseWith(parsedText(compile, PATTERN_FIX), pattern, `params.formats.${name}`));
  }
  return formats;
}
