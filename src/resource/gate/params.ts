// The params of a gate and of `min_age`.
import * as z from "zod/mini";
import { Failure } from "../../input/failure.ts";
import { type Fields, parsed, parsedText } from "../../input/schema.ts";
import { tidy } from "../../input/words.ts";
import { durationSchema } from "../../time/duration.ts";

export const MODES = ["wait", "fail"] as const;
export const GATE_FIX = 'Write "wait" or "fail".';
const FILE_FIX = 'Write the path of one file, such as "policy/freezes.yml".';
const LENGTH = { least: 0n, fix: 'Write zero or more, such as "30m".' };

/** What a switch, or a variable that was never set, looks like as text. */
const SWITCH_WORDS = "true false yes no on off enabled disabled y n t f 0 1".split(" ");
const UNSET_WORDS = "null nil none na undefined unset novalue".split(" ");
const NO_REASON = ["", ...SWITCH_WORDS, ...UNSET_WORDS];

/** Only its letters and digits, in lower case. */
export function wordOf(text: string): string {
  return text.toLowerCase().replace(/[^\p{L}\p{N}]|\p{DI}/gu, "");
}

function parseMode(text: string): (typeof MODES)[number] {
  const mode = MODES.find((word) => word === tidy(text).toLowerCase());
  if (mode === undefined) throw new Failure(GATE_FIX);
  return mode;
}

function parseOverride(value: unknown): string | undefined {
  if (typeof value === "boolean") return undefined;
  if (typeof value !== "string") throw new Failure('Write a reason as text, such as "hotfix for INC-1234".');
  return NO_REASON.includes(wordOf(value)) ? undefined : value.trim();
}

export const GATE_FIELDS = {
  gate: () => parsedText(parseMode, GATE_FIX),
  runway: () => durationSchema(LENGTH),
  except_file: () => z.string({ error: FILE_FIX }).check(z.minLength(1, { error: FILE_FIX })),
  override: () => parsed(parseOverride),
} satisfies Fields;

export const SOAK_FIELDS = { min_age: () => durationSchema(LENGTH) } satisfies Fields;
