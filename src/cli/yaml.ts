// Reads YAML as Concourse does.
import {
  isAlias,
  isMap,
  isScalar,
  isSeq,
  parseAllDocuments,
  type Tags,
  visit,
  type YAMLMap,
  type Document as Yaml,
} from "yaml";
import { type Document, refuseDeepNesting } from "../input/document.ts";
import { Failure, reasonOf } from "../input/failure.ts";
import { printable } from "../input/words.ts";

/** Far above any real pipeline, and far below what an alias bomb needs. */
const MAX_ALIAS_COUNT = 10_000;

interface ParsedYaml {
  readonly value: unknown;
  /** Keys that come before a `<<` which sets them too. Parsers differ on which of the two counts. */
  readonly contestedKeys: readonly string[];
}

/** Concourse reads YAML 1.1, in which 0700 is a number, but leaves 19:00 and dates as text. */
function withoutTimeTags(tags: Tags): Tags {
  return tags.filter(
    (tag) => typeof tag === "string" || !(tag.format === "TIME" || tag.tag.endsWith(":timestamp")),
  );
}

function contestedKeysOf(map: YAMLMap, yaml: Yaml): string[] {
  const keys = map.items.map(({ key }) => (isScalar(key) ? (key.source ?? "") : ""));
  return map.items.flatMap(({ value }, index) => {
    if (keys[index] !== "<<") return [];
    const merged = (isSeq(value) ? value.items : [value]).map((node) =>
      isAlias(node) ? node.resolve(yaml) : node,
    );
    return keys.slice(0, index).filter((key) => merged.some((node) => isMap(node) && node.has(key)));
  });
}

function read(text: string): ParsedYaml {
  const [yaml] = parseAllDocuments(text, {
    version: "1.1",
    customTags: withoutTimeTags,
    uniqueKeys: false,
    logLevel: "error",
  });
  if (yaml === undefined) return { value: undefined, contestedKeys: [] };
  const [fault] = yaml.errors;
  if (fault !== undefined) throw fault;
  const contestedKeys: string[] = [];
  visit(yaml, {
    Map: (_, map) => void contestedKeys.push(...contestedKeysOf(map, yaml)),
    Scalar: (_, scalar) => {
      // YAML 1.1's pattern for floats takes in words such as "e5".
      if (Number.isNaN(scalar.value)) scalar.value = scalar.source;
    },
  });
  return { value: yaml.toJS({ maxAliasCount: MAX_ALIAS_COUNT }), contestedKeys };
}

export function parseYaml({ name, text }: Document): ParsedYaml {
  let parsed: ParsedYaml;
  try {
    parsed = read(text);
  } catch (error) {
    const [cause = ""] = reasonOf(error).split(/:?\n/);
    throw new Failure(
      `${name} is not valid YAML: ${printable(cause)}. Check the indentation, and quote values that start with * or @.`,
    );
  }
  refuseDeepNesting(parsed.value, name);
  return parsed;
}
