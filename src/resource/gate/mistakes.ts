// Mistakes around a gate or `min_age`. Elsewhere a stray key gets a warning; here it could let a build through.
import { distance } from "fastest-levenshtein";
import { Failure } from "../../input/failure.ts";
import { likelyKey } from "../../input/keys.ts";
import { complaint } from "../../input/schema.ts";
import { lettersAndDigits, quote } from "../../input/words.ts";
import { describeIdleKeys, type ScheduleSettings } from "../../schedule/settings.ts";
import { UTC } from "../../time/calendar.ts";
import type { Request } from "../request.ts";
import { DURATION_NEEDS_SLOTS, SOURCE_KEYS } from "../source.ts";
import { GATE_FIELDS, GATE_FIX, MODES } from "./params.ts";

type Typed = Readonly<Record<string, unknown>>;

function keyAmong(typed: Typed, names: readonly string[]): string | undefined {
  return Object.keys(typed).find((key) => names.includes(key.toLowerCase()));
}

/** `gate` with two letters swapped or stray marks, `{gate:wait}` without its space, or a near miss with a gate's value. */
function isMistypedGate(key: string, value: unknown): boolean {
  const word = lettersAndDigits(key);
  const edits = distance(word, "gate");
  if ([...word].sort().join("") === "aegt") return edits <= 2;
  return MODES.some(
    (mode) => word === `gate${mode}` || (edits === 1 && lettersAndDigits(String(value)) === mode),
  );
}

/** The path to a key, at any depth, that has `gate` or `gated` among its words, as `gate_mode` and `deployGate` do. */
function findGateKey(value: unknown): string | undefined {
  if (typeof value !== "object" || value === null) return undefined;
  for (const [key, inner] of Object.entries(value)) {
    if (/(?<!\p{L})gated?(?!\p{L})/iu.test(key.replace(/(?<=\p{Ll})(?=\p{Lu})/gu, " "))) return key;
    const path = findGateKey(inner);
    if (path !== undefined) return `${key}.${path}`;
  }
  return undefined;
}

/** A step without a gate ignores its unknown params, but not one that was meant as a gate. */
function refuseMeantGate(params: Typed, names: readonly string[], fix: string): void {
  const strays = Object.entries(params).filter(([key]) => !names.includes(key.toLowerCase()));
  const meant =
    strays.find(([key, value]) => isMistypedGate(key, value))?.[0] ?? findGateKey(Object.fromEntries(strays));
  if (meant !== undefined)
    throw new Failure(`params has the unknown key ${quote(meant)}, so nothing would hold the build. ${fix}`);
}

/** `min_age` in another style, or a near miss with what may be a length. */
function isMistypedMinAge(key: string, value: unknown): boolean {
  if (key.toLowerCase() === "min_age") return false;
  const word = lettersAndDigits(key);
  return (
    /^min(imum)?age/.test(word) ||
    (/^m[in]/.test(word) && distance(word, "minage") <= 2 && /^\d/.test(String(value)))
  );
}

function refuseEmpty(params: Typed, names: readonly string[]): void {
  const key = Object.keys(params).find((each) => names.includes(each.toLowerCase()) && params[each] === null);
  if (key === undefined) return;
  const fix = key.toLowerCase() === "gate" ? GATE_FIX : "Give it a value, or leave it out.";
  throw new Failure(complaint(`params.${key}`, null, fix));
}

/** Removing a key that is only misplaced would lose what it closes. */
function fixForStray(key: string, names: readonly string[]): string {
  const name = key.toLowerCase();
  if (SOURCE_KEYS.includes(name)) return "Move it to source.";
  if (Object.hasOwn(GATE_FIELDS, name)) return "Move it to the params of the put.";
  const likely = likelyKey(key, names);
  return likely === undefined ? "Remove it." : `Did you mean ${likely}?`;
}

/** Even a key without a value is refused: YAML makes one of the year in `{ except: Oct 1, 2027 }`. */
function refuseStrays(section: string, typed: Typed, names: readonly string[]): void {
  const seen = new Set<string>();
  for (const key of Object.keys(typed)) {
    const name = key.toLowerCase();
    if (seen.has(name))
      throw new Failure(
        `${section} has ${name} in two spellings, and one value would be lost. Keep one spelling.`,
      );
    seen.add(name);
    if (names.includes(name)) continue;
    throw new Failure(
      `${section} has the unknown key ${quote(key)}, and with a gate that is an error. ${fixForStray(key, names)}`,
    );
  }
}

/** Refuses what a timer must accept, as stock does, but would open a gate at the wrong time. */
export function guardGateSource(typed: Typed, settings: ScheduleSettings): void {
  const { zone, days, start, stop, duration } = settings;
  refuseStrays("source", typed, SOURCE_KEYS);
  const [idle] = describeIdleKeys(settings);
  if (idle !== undefined) throw new Failure(idle);
  const durationKey = keyAmong(typed, ["duration"]);
  if (durationKey !== undefined && duration === undefined) {
    const fix =
      typed[durationKey] === null
        ? "Give it a value, or leave it out."
        : `Here it would be ignored: ${DURATION_NEEDS_SLOTS}`;
    throw new Failure(complaint("duration", typed[durationKey], fix));
  }
  const urlKey = keyAmong(typed, ["except_url"]);
  if (urlKey !== undefined && typed[urlKey] === null)
    throw new Failure(complaint("except_url", null, "Give it a value, or leave it out."));
  const daysKey = keyAmong(typed, ["days"]);
  if (daysKey !== undefined && days === undefined)
    throw new Failure(
      complaint("days", typed[daysKey], "That means every day. Leave it out, or close the gate with except."),
    );
  if ((start?.offset ?? stop?.offset) !== undefined && zone !== UTC)
    throw new Failure(
      "start or stop has an offset, and such a time is turned into UTC and then read in location. Drop the offset.",
    );
}

export function guardPut({ params, source }: Request, names: readonly string[]): void {
  if (keyAmong(params, ["gate"]) !== undefined) {
    refuseStrays("params", params, names);
    guardGateSource(source.typed, source.schedule);
    refuseEmpty(params, ["gate", "runway", "except_file"]);
    return;
  }
  refuseMeantGate(params, names, "Did you mean gate? Write gate: wait or gate: fail directly under params.");
  const orphan = keyAmong(params, Object.keys(GATE_FIELDS));
  if (orphan !== undefined)
    throw new Failure(
      `params.${orphan} is set without gate. Add gate: wait or gate: fail, or drop ${orphan}.`,
    );
  if (keyAmong(params, ["min_age"]) !== undefined)
    throw new Failure(
      "params.min_age belongs to a get, and this is a put. Move it to the get, or to get_params.",
    );
}

export function guardGet({ params, source }: Request, names: readonly string[]): void {
  const misplaced = keyAmong(params, Object.keys(GATE_FIELDS));
  if (misplaced !== undefined) {
    throw new Failure(
      `params.${misplaced} belongs to a put. Concourse caches a get, so a get cannot be a gate: write it in the params of a put.`,
    );
  }
  refuseMeantGate(
    params,
    names,
    "A get cannot be a gate: write gate: wait or gate: fail in the params of a put.",
  );
  refuseEmpty(params, ["min_age"]);
  if (keyAmong(source.typed, ["min_age"]) !== undefined)
    throw new Failure(
      "source has the key min_age, which would hold nothing back there. Move it to the params of the get.",
    );
  const [mistyped] = Object.entries(params).find(([key, value]) => isMistypedMinAge(key, value)) ?? [];
  if (mistyped !== undefined)
    throw new Failure(
      `params has the unknown key ${quote(mistyped)}, so nothing would hold the build. Did you mean min_age?`,
    );
}
