// The params of a gate and of `min_age`. Elsewhere a stray key gets a warning; here it could let a build through.
import { distance } from "fastest-levenshtein";
import * as z from "zod/mini";
import { Failure } from "../../input/failure.ts";
import { likelyKey } from "../../input/keys.ts";
import { complaint, type Fields, parsed, parsedText } from "../../input/schema.ts";
import { quote, tidy } from "../../input/words.ts";
import { durationSchema } from "../../time/duration.ts";

type Typed = Readonly<Record<string, unknown>>;

const MODES = ["wait", "fail"] as const;
const GATE_FIX = 'Write "wait" or "fail".';
const FILE_FIX = 'Write the path of one file, such as "policy/freezes.yml".';
const LENGTH = { least: 0n, fix: 'Write zero or more, such as "30m".' };

/** What a switch that was left off, or on, looks like once a variable has made text of it. */
const NO_REASON = [
  "",
  "true",
  "false",
  "yes",
  "no",
  "on",
  "off",
  "y",
  "n",
  "t",
  "f",
  "0",
  "1",
  "null",
  "nil",
  "none",
];

/** Only its letters and digits, in lower case. */
function wordOf(text: string): string {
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

function keyAmong(typed: Typed, names: readonly string[]): string | undefined {
  return Object.keys(typed).find((key) => names.includes(key.toLowerCase()));
}

/** `gate` with two letters swapped or stray marks, `{gate:wait}` without its space, or a near miss with a gate's value. */
function isMistypedGate(key: string, value: unknown): boolean {
  const word = wordOf(key);
  const edits = distance(word, "gate");
  if ([...word].sort().join("") === "aegt") return edits <= 2;
  return MODES.some((mode) => word === `gate${mode}` || (edits === 1 && wordOf(String(value)) === mode));
}

function refuseEmpty(params: Typed, names: readonly string[]): void {
  const key = Object.keys(params).find((each) => names.includes(each.toLowerCase()) && params[each] === null);
  if (key === undefined) return;
  const fix = key.toLowerCase() === "gate" ? GATE_FIX : "Give it a value, or leave it out.";
  throw new Failure(complaint(`params.${key}`, null, fix));
}

/** Even a key without a value is refused: YAML makes one of the year in `{ except: Oct 1, 2027 }`. */
function refuseStrays(section: string, typed: Typed, names: readonly string[]): void {
  const seen = new Set<string>();
  for (const key of Object.keys(typed)) {
    const name = key.toLowerCase();
    if (seen.has(name))
      throw new Failure(`${section} has ${name} in two spellings, and one would be lost. Keep one.`);
    seen.add(name);
    if (names.includes(name)) continue;
    const likely = likelyKey(key, names);
    throw new Failure(
      `${section} has the unknown key ${quote(key)}, and with a gate that is an error. ${likely === undefined ? "Remove it." : `Did you mean ${likely}?`}`,
    );
  }
}

interface Section {
  readonly typed: Typed;
  readonly names: readonly string[];
}

export function guardPut(params: Section, source: Section): void {
  if (keyAmong(params.typed, ["gate"]) !== undefined) {
    refuseStrays("params", params.typed, params.names);
    refuseStrays("source", source.typed, source.names);
    refuseEmpty(params.typed, ["gate", "runway", "except_file"]);
    const days = source.typed[keyAmong(source.typed, ["days"]) ?? "days"];
    if (Array.isArray(days) && days.length === 0)
      throw new Failure(
        complaint("days", days, "That means every day. Leave it out, or close the gate with except."),
      );
    return;
  }
  const [mistyped] = Object.entries(params.typed).find(([key, value]) => isMistypedGate(key, value)) ?? [];
  if (mistyped !== undefined)
    throw new Failure(
      `params has the unknown key ${quote(mistyped)}, so nothing would hold the build. Did you mean gate?`,
    );
  const orphan = keyAmong(params.typed, Object.keys(GATE_FIELDS));
  if (orphan !== undefined)
    throw new Failure(
      `params.${orphan} is set without gate. Add gate: wait or gate: fail, or drop ${orphan}.`,
    );
  if (keyAmong(params.typed, ["min_age"]) !== undefined)
    throw new Failure(
      "params.min_age belongs to a get, and this is a put. Move it to the get, or to get_params.",
    );
}

export function guardGet(params: Typed): void {
  const misplaced = keyAmong(params, Object.keys(GATE_FIELDS));
  if (misplaced !== undefined) {
    throw new Failure(
      `params.${misplaced} belongs to a put. Concourse caches a get, so a get cannot be a gate: write it in the params of a put.`,
    );
  }
  refuseEmpty(params, ["min_age"]);
  const mistyped = Object.keys(params).find(
    (key) => key.toLowerCase() !== "min_age" && /^min(imum)?age/.test(wordOf(key)),
  );
  if (mistyped !== undefined)
    throw new Failure(
      `params has the unknown key ${quote(mistyped)}, so nothing would hold the build. Did you mean min_age?`,
    );
}
