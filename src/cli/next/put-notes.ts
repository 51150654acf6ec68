// What the params of a timer's puts would change, and `next` has not been told to apply.
import { basename } from "node:path";
import * as z from "zod/mini";
import { partitionKeys } from "../../input/keys.ts";
import { isMapping } from "../../input/schema.ts";
import { listed, quote } from "../../input/words.ts";
import type { Put } from "../../pipeline/puts.ts";
import { listVariables, variablesIn, variablesInKeys } from "../../pipeline/template/tags.ts";
import { GATE_FIELDS } from "../../resource/gate/params.ts";
import type { Duration } from "../../time/instant.ts";
import { LEFT_OUT } from "./view.ts";

/** The flags that stand for a put's params. */
export interface PutFlags {
  readonly exceptFile?: readonly string[];
  readonly runway?: Duration;
}

function readParam({ params }: Put, key: "except_file" | "runway"): string | undefined {
  const value = isMapping(params) ? partitionKeys(params, [key]).known[key] : undefined;
  return value ? String(value) : undefined;
}

/** A copy may have any name, so names count only where fewer files are given than the puts name. */
function missingFiles(puts: readonly Put[], given: readonly string[]): string[] {
  const named = [...new Set(puts.flatMap((put) => readParam(put, "except_file") ?? []))];
  if (given.length >= named.length) return [];
  return named.filter((file) => !given.some((path) => basename(path) === basename(file)));
}

/** `showsRunway` says whether a runway would change the view. */
export function describeUnappliedParams(
  puts: readonly Put[],
  flags: PutFlags,
  showsRunway: boolean,
): string[] {
  const missing = missingFiles(puts, flags.exceptFile ?? []);
  const isApplied = (runway: string): boolean =>
    flags.runway !== undefined &&
    [flags.runway, undefined].includes(z.safeParse(GATE_FIELDS.runway(), runway).data);
  const describe = (put: Put): string[] => {
    const [file, runway] = [readParam(put, "except_file"), readParam(put, "runway")];
    const variables = isMapping(put.params) ? variablesInKeys(put.params) : variablesIn(put.params);
    const mayHold = showsRunway ? "except_file or runway" : "except_file";
    return [
      ...(file !== undefined && missing.includes(file)
        ? [`except_file ${quote(file)}, which may close more. Pass it with --except-file`]
        : []),
      ...(showsRunway && runway !== undefined && !isApplied(runway)
        ? [`runway ${quote(runway)}, which ends each span that much sooner. Pass it with --runway`]
        : []),
      ...(variables.length > 0 ? [`${listVariables(variables)}, which may hold ${mayHold}`] : []),
    ];
  };
  const jobs = new Map<string, Set<string>>();
  for (const put of puts)
    for (const text of describe(put)) jobs.set(text, (jobs.get(text) ?? new Set<string>()).add(put.job));
  return [...jobs].map(([text, names]) => `${LEFT_OUT}: in ${listed([...names])}, ${text}`);
}
