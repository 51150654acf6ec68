// Finds the timers in a pipeline.
import * as z from "zod/mini";
import type { Document } from "../input/document.ts";
import { Failure } from "../input/failure.ts";
import { isMapping, mapping, parseWith } from "../input/schema.ts";
import { listed, printable, quote } from "../input/words.ts";
import { SCHEDULE_KEYS, SOURCE_KEYS } from "../resource/source.ts";
import { parseYaml } from "./yaml.ts";

export interface Timer {
  readonly name: string;
  /** With its type's `defaults` under it. Text where the whole source is a `((var))`. */
  readonly source: unknown;
}

interface Findings {
  readonly timers: readonly Timer[];
  readonly warnings: readonly string[];
}

interface Resource extends Timer {
  readonly type: string;
  readonly isTimer: boolean;
}

const TIMER_TYPE = /^time$|roughtime|(^|\/)(time|cron)-resource($|[:@])/;
const FIX = 'Give a pipeline, or a source such as "interval: 1h".';

const nameSchema = z.pipe(z.union([z.string(), z.number()], { error: "Write a name." }), z.transform(String));
const entrySchema = z.object(
  {
    name: nameSchema,
    type: z.nullish(nameSchema),
    source: z.optional(z.unknown()),
    defaults: z.optional(z.unknown()),
  },
  { error: "Write a name, a type and a source." },
);
const entriesSchema = z.nullish(z.array(entrySchema, { error: "Write a list." }));

function hasAnyKey(value: unknown, keys: readonly string[]): boolean {
  return isMapping(value) && Object.keys(value).some((key) => keys.includes(key.toLowerCase()));
}

/** Concourse merges shallowly. Where either side is a `((var))`, nothing can be known of the result. */
function mergedSource(source: unknown, defaults: unknown): unknown {
  if (!isMapping(source)) return source;
  if (!isMapping(defaults)) return defaults;
  // It also sorts the keys, which decides between two spellings of one.
  return Object.fromEntries(Object.entries({ ...defaults, ...source }).sort(([a], [b]) => (a < b ? -1 : 1)));
}

function resourcesOfPipeline(root: Record<string, unknown>): Resource[] {
  const types = parseWith(entriesSchema, root.resource_types, "resource_types") ?? [];
  return (parseWith(entriesSchema, root.resources, "resources") ?? []).map(({ name, type, source }) => {
    const definition = types.find((each) => each.name === type);
    const image = isMapping(definition?.source) ? String(definition.source.repository) : "";
    return {
      name: printable(name),
      source: mergedSource(source ?? {}, definition?.defaults ?? {}),
      type: type ?? "",
      isTimer: TIMER_TYPE.test(type ?? "") || TIMER_TYPE.test(image),
    };
  });
}

/** The document is a pipeline, one resource, or a bare source. */
function resourcesOf(value: unknown, documentName: string): Resource[] {
  const root = parseWith(mapping(FIX), value, documentName);
  if (hasAnyKey(root, ["resources", "resource_types", "jobs"])) return resourcesOfPipeline(root);
  const isBare = !("source" in root);
  if (isBare && Object.keys(root).length > 0 && !hasAnyKey(root, SOURCE_KEYS)) {
    throw new Failure(`${documentName} has neither resources nor any key of a source. ${FIX}`);
  }
  const [name, source] = isBare ? ["source", root] : [String(root.name ?? "source"), root.source ?? {}];
  return [{ name: printable(name), source: mergedSource(source, {}), type: "time", isTimer: true }];
}

/** `wanted` picks a resource of any type by name. */
export function findTimers(document: Document, wanted: string | undefined): Findings {
  const { value, contestedKeys } = parseYaml(document);
  const resources = resourcesOf(value, document.name);
  const timers = resources.filter(({ name, isTimer }) => (wanted === undefined ? isTimer : name === wanted));
  if (timers.length === 0) {
    const others =
      resources.length === 0
        ? "It has no resources."
        : `Its resources are ${listed(resources.map(({ name }) => quote(name)))}.`;
    throw new Failure(
      wanted === undefined
        ? `${document.name} has no resource of type time. ${others} To read one of another type as a timer, give --resource NAME.`
        : `${document.name} has no resource named ${quote(wanted)}. ${others}`,
    );
  }

  const lookalikes = resources.filter(
    ({ isTimer, source }) => !isTimer && hasAnyKey(source, ["interval", "start", "cron", "expression"]),
  );
  const warnings = [
    ...(wanted === undefined ? lookalikes : []).map(
      ({ name, type }) =>
        `${name} is left out, since its type, ${quote(type)}, is not known to be a timer. To show it, give --resource ${quote(name)}.`,
    ),
    ...[...new Set(contestedKeys)]
      .filter((key) => SCHEDULE_KEYS.includes(key.toLowerCase()))
      .map(
        (key) =>
          `${key} comes before a << that also sets it. Here its own value counts, but Concourse may take the merged one. Put << first.`,
      ),
  ];
  return { timers, warnings };
}
