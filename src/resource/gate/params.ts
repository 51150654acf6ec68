// The params of a gate and of `min_age`.
import * as z from "zod/mini";
import { Failure } from "../../input/failure.ts";
import { type Fields, parsed, parsedText, type ValuesOf } from "../../input/schema.ts";
import { tidy } from "../../input/words.ts";
import { durationSchema } from "../../time/duration.ts";
import { parseOverride } from "./override.ts";

export const MODES = ["wait", "fail"] as const;
export const GATE_FIX = 'Write "wait" or "fail".';
const FILE_FIX = 'Write the path of one file, such as "policy/freezes.yml".';
const LENGTH = { least: 0n, fix: 'Write zero or more, such as "30m".' };

function parseMode(text: string): (typeof MODES)[number] {
  const mode = MODES.find((word) => word === tidy(text).toLowerCase());
  if (mode === undefined) throw new Failure(GATE_FIX);
  return mode;
}

export const GATE_FIELDS = {
  gate: () => parsedText(parseMode, GATE_FIX),
  runway: () => durationSchema(LENGTH),
  except_file: () => z.string({ error: FILE_FIX }).check(z.minLength(1, { error: FILE_FIX })),
  override: () => parsed(parseOverride),
} satisfies Fields;

export type GateParams = ValuesOf<typeof GATE_FIELDS>;

export const SOAK_FIELDS = { min_age: () => durationSchema(LENGTH) } satisfies Fields;
