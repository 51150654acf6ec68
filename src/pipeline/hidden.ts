// What a timer's variables hide, and what is left of its source.
import { isMapping, mapping, parseWith } from "../input/schema.ts";
import { keysDeciding, keysKnownIn, SOURCE_KEYS } from "../resource/source.ts";
import { variablesIn, variablesInKeys } from "./template/tags.ts";
import type { Timer } from "./timers.ts";

/** The reason for closed time is only shown, so a variable may stand in it. */
function withoutReasons(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutReasons);
  if (!isMapping(value)) return value;
  return Object.entries(value).filter(
    ([key, text]) => key.toLowerCase() !== "reason" || typeof text !== "string",
  );
}

/** The variables that could change the value of one of `keys`. */
export function variablesBehind({ source, variables }: Timer, keys: readonly string[]): string[] {
  if (!isMapping(source)) return [...variables, ...variablesIn(source)];
  const known = keysKnownIn(source).filter((key) => keys.includes(key));
  const values = Object.entries(source).flatMap(([key, value]) =>
    known.includes(key.toLowerCase()) ? [value] : [],
  );
  return [...variables, ...variablesInKeys(source), ...variablesIn(withoutReasons(values))];
}

/** Leaves out the settings that a variable hides, and those that need them. */
export function visibleSource({ source }: Timer): { visible: Record<string, unknown>; hidden: string[] } {
  const entries = Object.entries(parseWith(mapping("Write keys and values."), source, "source"));
  const hidden = entries
    .filter(([, value]) => variablesIn(withoutReasons(value)).length > 0)
    .map(([key]) => key.toLowerCase())
    .filter((key) => SOURCE_KEYS.includes(key));
  // The keys that place runs need each other, so they go together.
  if (hidden.includes("interval") || hidden.includes("align")) hidden.push(...keysDeciding("slots", "runs"));
  if (hidden.includes("roughtime_servers")) hidden.push("roughtime_quorum");
  return {
    visible: Object.fromEntries(entries.filter(([key]) => !hidden.includes(key.toLowerCase()))),
    hidden,
  };
}
