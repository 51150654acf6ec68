// Finds the timers in a pipeline.
import type { Document } from "../input/document.ts";
import { Failure } from "../input/failure.ts";
import { hasAnyKey, partitionKeys } from "../input/keys.ts";
import { complaint, isMapping } from "../input/schema.ts";
import { listed, printable, quote } from "../input/words.ts";
import { SOURCE_KEYS } from "../resource/source.ts";
import { PIPELINE_KEYS, readPipelineFile } from "./file.ts";
import { findPuts, type Put } from "./puts.ts";
import { listVariables, renderAdvice, variablesIn, variablesInKeys } from "./template/tags.ts";

export interface Timer {
  readonly name: string;
  /** With its type's `defaults` under it. Text where the whole source is a variable. */
  readonly source: unknown;
  /** The variables outside `source` that could change any part of it. */
  readonly variables: readonly string[];
  readonly checkEvery: unknown;
  /** The other keys beside `source`. */
  readonly otherKeys: readonly string[];
  readonly puts: readonly Put[];
}

interface Findings {
  readonly timers: readonly Timer[];
  readonly warnings: readonly string[];
}

interface Resource extends Omit<Timer, "puts"> {
  readonly type: string;
  readonly isTimer: boolean;
}

const TIMER_TYPE = /^time$|roughtime|(^|\/)(time|cron)-resource($|[:@])/;
const FIX = 'Give a pipeline, or a source such as "interval: 1h".';
const MAX_NAMES = 20;

/** Concourse merges shallowly. Where either side is a variable, nothing can be known of the result. */
function mergedSource(source: unknown, defaults: unknown): unknown {
  if (!isMapping(source)) return source;
  if (!isMapping(defaults)) return defaults;
  // It also sorts the keys, which decides between two spellings of one.
  return Object.fromEntries(Object.entries({ ...defaults, ...source }).sort(([a], [b]) => (a < b ? -1 : 1)));
}

function readResource(
  entry: Record<string, unknown>,
  unnamed: string,
  types: Map<string, Record<string, unknown>>,
): Resource {
  const { known, unknown } = partitionKeys(entry, ["name", "type", "source", "check_every"]);
  const type = String(known.type ?? "");
  const definition = types.get(type) ?? {};
  const image = isMapping(definition.source) ? String(definition.source.repository) : "";
  return {
    name: printable(String(known.name ?? unnamed)),
    source: mergedSource(known.source ?? {}, definition.defaults ?? {}),
    variables: [entry, definition].flatMap(variablesInKeys),
    checkEvery: known.check_every,
    otherKeys: unknown,
    type,
    isTimer: TIMER_TYPE.test(type) || TIMER_TYPE.test(image),
  };
}

function listAt(root: Record<string, unknown>, key: string): unknown[] {
  const value = partitionKeys(root, [key]).known[key] ?? [];
  if (Array.isArray(value)) return value;
  if (variablesIn(value).length > 0) return variablesIn(value);
  throw new Failure(complaint(key, value, "Write a list."));
}

/** `unseen` are the variables that stand for whole resources or types. */
function readPipeline(root: Record<string, unknown>): { resources: Resource[]; unseen: string[] } {
  const [entries, definitions] = [listAt(root, "resources"), listAt(root, "resource_types")];
  const types = new Map(
    definitions
      .filter(isMapping)
      .map((type) => [String(type.name), type] as const)
      .reverse(),
  );
  const resources = entries.flatMap((entry, index) =>
    isMapping(entry) ? readResource(entry, `resources[${index}]`, types) : [],
  );
  const unseen = [
    variablesInKeys(root),
    variablesIn([...entries, ...definitions].filter((entry) => !isMapping(entry))),
    [...types].flatMap(([name, { defaults }]) => (defaults === undefined ? [] : variablesIn(name))),
    resources.flatMap(({ type, source, variables }) => {
      if (type === "") return variables;
      return isMapping(source) ? [] : variablesIn(type);
    }),
  ];
  return { resources, unseen: unseen.flat() };
}

/** The document is a pipeline, one resource, or a bare source. */
function readResources(root: unknown, documentName: string): ReturnType<typeof readPipeline> {
  if (!isMapping(root)) throw new Failure(complaint(documentName, root, FIX));
  if (hasAnyKey(root, PIPELINE_KEYS)) return readPipeline(root);
  const isBare = !("source" in root);
  if (isBare && Object.keys(root).length > 0 && !hasAnyKey(root, SOURCE_KEYS))
    throw new Failure(`${documentName} has neither resources nor any key of a source. ${FIX}`);
  const resource = readResource(isBare ? { source: root } : root, "source", new Map());
  return { resources: [{ ...resource, isTimer: true }], unseen: [] };
}

function noTimer(documentName: string, resources: readonly Resource[], wanted: string | undefined): Failure {
  const names = resources.slice(0, MAX_NAMES).map(({ name }) => quote(name));
  if (resources.length > MAX_NAMES) names.push(`${resources.length - MAX_NAMES} more`);
  const others = resources.length === 0 ? "It has no resources." : `Its resources are ${listed(names)}.`;
  return new Failure(
    wanted === undefined
      ? `${documentName} has no resource of type time. ${others} To read one of another type as a timer, give --resource NAME.`
      : `${documentName} has no resource named ${quote(wanted)}. ${others}`,
  );
}

/** `wanted` picks a resource of any type by name. */
export function findTimers(document: Document, wanted: string | undefined): Findings {
  const { value, overlays, code, warnings } = readPipelineFile(document);
  const notes: string[] = [];
  try {
    const { resources, unseen } = readResources(value, document.name);
    if (unseen.length > 0)
      notes.push(
        `${listVariables(unseen)} may add timers or their defaults, which are not shown. ${renderAdvice(unseen) ?? "Fill it in first."}`,
      );
    const puts = findPuts(isMapping(value) ? value.jobs : undefined);
    const timers = resources
      .filter(({ name, isTimer }) => (wanted === undefined ? isTimer : name === wanted))
      .map((timer) => ({
        ...timer,
        variables: [...timer.variables, ...overlays],
        puts: puts.get(timer.name) ?? [],
      }));
    if (timers.length === 0) throw noTimer(document.name, resources, wanted);

    const lookalikes = (wanted === undefined ? resources : [])
      .filter(
        ({ isTimer, source }) => !isTimer && hasAnyKey(source, ["interval", "start", "cron", "expression"]),
      )
      .map(
        ({ name, type }) =>
          `${name} is left out, since its type, ${quote(type)}, is not known to be a timer. To show it, give --resource ${quote(name)}.`,
      );
    return { timers, warnings: [...warnings, ...notes, ...lookalikes] };
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    const advice = renderAdvice(code);
    if (notes.length === 0 && advice !== undefined)
      notes.push(`It is a template, with ${listVariables(code.slice(0, 1))}. ${advice}`);
    throw new Failure([error.message, ...warnings, ...notes].join("\n"));
  }
}
