// Finds the timers in a pipeline's YAML, reading it as Concourse does.
import { parseDocument, type Tags } from "yaml";
import * as z from "zod/mini";
import { type Document, refuseDeepNesting } from "../input/document.ts";
import { Failure, reasonOf } from "../input/failure.ts";
import { isMapping, mapping, parseWith } from "../input/schema.ts";
import { listed, printable, quote } from "../input/words.ts";
import { SOURCE_KEYS } from "../resource/source.ts";

export interface Timer {
  readonly name: string;
  /** With its type's `defaults` under it. Text where the whole source is a `((var))`. */
  readonly source: unknown;
}

/** Far above any real pipeline, and far below what an alias bomb needs. */
const MAX_ALIAS_COUNT = 10_000;

const TIMER_TYPE = /^time$|roughtime|(^|\/)(time|cron)-resource$/;

const nameSchema = z.pipe(z.union([z.string(), z.number()], { error: "Write a name." }), z.transform(String));
const entriesSchema = z.nullish(
  z.array(
    z.object(
      {
        name: nameSchema,
        type: z.nullish(nameSchema),
        source: z.optional(z.unknown()),
        defaults: z.optional(z.unknown()),
      },
      { error: "Write a name, a type and a source." },
    ),
    { error: "Write a list." },
  ),
);

/** Concourse reads YAML 1.1, in which 0700 is a number, but leaves 19:00 and dates as text. */
function withoutTimeTags(tags: Tags): Tags {
  return tags.filter(
    (tag) => typeof tag === "string" || !(tag.format === "TIME" || tag.tag.endsWith(":timestamp")),
  );
}

function parseYaml({ name, text }: Document): unknown {
  try {
    const document = parseDocument(text, {
      version: "1.1",
      customTags: withoutTimeTags,
      uniqueKeys: false,
      logLevel: "error",
    });
    const [fault] = document.errors;
    if (fault !== undefined) throw fault;
    return document.toJS({ maxAliasCount: MAX_ALIAS_COUNT });
  } catch (error) {
    const [cause = ""] = reasonOf(error).split(/:?\n/);
    throw new Failure(
      `${name} is not valid YAML: ${printable(cause)}. Check the indentation, and quote values that start with * or @.`,
    );
  }
}

/** Concourse merges shallowly. Where either side is a `((var))`, nothing can be known of the result. */
function withDefaults(source: unknown, defaults: unknown): unknown {
  if (!isMapping(source)) return source;
  return isMapping(defaults) ? { ...defaults, ...source } : defaults;
}

function timersOfPipeline(root: Record<string, unknown>, wanted: string | undefined): Timer[] {
  const resources = parseWith(entriesSchema, root.resources, "resources") ?? [];
  const types = parseWith(entriesSchema, root.resource_types, "resource_types") ?? [];
  const timers = resources.flatMap((resource) => {
    const type = types.find(({ name }) => name === resource.type);
    const image = isMapping(type?.source) ? String(type.source.repository) : "";
    const chosen =
      wanted === undefined
        ? TIMER_TYPE.test(resource.type ?? "") || TIMER_TYPE.test(image)
        : resource.name === wanted;
    return chosen
      ? [
          {
            name: printable(resource.name),
            source: withDefaults(resource.source ?? {}, type?.defaults ?? {}),
          },
        ]
      : [];
  });
  if (timers.length > 0) return timers;
  const others =
    resources.length === 0
      ? "It has no resources."
      : `Its resources are ${listed(resources.map(({ name }) => quote(name)))}.`;
  throw new Failure(
    wanted === undefined
      ? `the pipeline has no resource of type time. ${others} To read one of another type as a timer, give --resource NAME.`
      : `the pipeline has no resource named ${quote(wanted)}. ${others}`,
  );
}

/** The document is a pipeline, one resource, or a bare source. `wanted` picks a resource of any type by name. */
export function findTimers(document: Document, wanted: string | undefined): Timer[] {
  const parsed = parseYaml(document);
  refuseDeepNesting(parsed, document.name);
  const fix = 'Give a pipeline, or a source such as "interval: 1h".';
  const root = parseWith(mapping(fix), parsed, document.name);
  if (["resources", "resource_types", "jobs"].some((key) => key in root))
    return timersOfPipeline(root, wanted);
  if ("source" in root)
    return [{ name: printable(String(root.name ?? "source")), source: root.source ?? {} }];

  const keys = Object.keys(root);
  if (keys.length > 0 && !keys.some((key) => SOURCE_KEYS.includes(key.toLowerCase()))) {
    throw new Failure(`${document.name} has neither resources nor any key of a source. ${fix}`);
  }
  return [{ name: "source", source: root }];
}
