import { nearest, quote } from "./words.ts";

const MAX_WARNINGS = 10;

interface PartitionedKeys {
  /** The values of the known keys, under their lower-case names. */
  readonly known: Record<string, unknown>;
  readonly unknown: readonly string[];
}

/** Matches keys in any letter case. Of two spellings the later one counts, as in Go's JSON decoder. */
export function partitionKeys(typed: Record<string, unknown>, names: readonly string[]): PartitionedKeys {
  const known: Record<string, unknown> = {};
  const unknown: string[] = [];
  for (const key of Object.keys(typed)) {
    if (names.includes(key.toLowerCase())) known[key.toLowerCase()] = typed[key];
    else if (typed[key] !== null) unknown.push(key);
  }
  return { known, unknown };
}

/** Unknown keys are no error, since users add dummy keys to part version histories. */
export function unknownKeyWarnings(
  section: string,
  unknown: readonly string[],
  names: readonly string[],
): string[] {
  const warnings = unknown
    .slice(0, MAX_WARNINGS)
    .map(
      (key) =>
        `${section} has the unknown key ${quote(key)}, which is ignored. The nearest known key is ${nearest(key, names)}.`,
    );
  const more = unknown.length - warnings.length;
  return more > 0 ? [...warnings, `${section} has ${more} more unknown keys.`] : warnings;
}
