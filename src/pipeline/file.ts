// From a file, which may be a template or hold several documents, to the one value that is the pipeline.
import { EVENT_ID } from "js-yaml";
import type { Document } from "../input/document.ts";
import { Failure } from "../input/failure.ts";
import { hasAnyKey } from "../input/keys.ts";
import { isMapping } from "../input/schema.ts";
import { describeRepeat, parseYaml } from "../input/yaml.ts";
import { compose, type Root, type Yaml } from "../input/yaml-values.ts";
import { markTemplatedValues } from "./template/conceal.ts";
import { findMarks, type Mark } from "./template/marks.ts";
import { maskTags, renderAdvice } from "./template/tags.ts";

export interface PipelineFile {
  readonly value: unknown;
  /** The ytt overlays that may change any resource. */
  readonly overlays: readonly string[];
  /** The template's code that stands outside values. */
  readonly code: readonly string[];
  readonly warnings: readonly string[];
}

export const PIPELINE_KEYS = ["resources", "resource_types", "jobs"];

const KEYS_WITHOUT_TIMERS = ["jobs", "groups", "display", "var_sources"];
const MAX_REPEATS = 10;
const TWO_KEYS = "The later value counts here, but fly refuses a repeated key. Keep one.";
const TWO_MERGES = "Both count here, but fly refuses that. Write one, as <<: [*later, *earlier].";
const TEMPLATE_SIGN = /(?<!\S)#@ |\{\{|\{%|<%|\$\{/;
const CONTENT_LINE = /^(?!---|%)[ \t]*[^\s#]/m;
const DOCUMENT_END = /^(---|\.\.\.)/m;

function attempt<T>(read: () => T): T | Failure {
  try {
    return read();
  } catch (error) {
    if (error instanceof Failure) return error;
    throw error;
  }
}

/** Tags are masked only in a file that is no YAML with them, since scripts in plain pipelines are full of them. */
function parseTemplate(document: Document): { yaml: Yaml; marks: Mark[] } {
  const plain = attempt(() => parseYaml(document));
  // To YAML, {{name}} is a mapping whose key is a mapping.
  const hasTags = ({ text, events }: Yaml): boolean =>
    events.some((event) => event.type === EVENT_ID.MAPPING && text.startsWith("{{", event.start));
  if (!(plain instanceof Failure || hasTags(plain)))
    return { yaml: plain, marks: findMarks(plain, undefined) };
  const yaml = parseYaml(document, maskTags);
  return { yaml, marks: findMarks(yaml, maskTags(yaml.text)) };
}

function reachesTimers({ value }: Root): boolean {
  return !isMapping(value) || Object.keys(value).some((key) => !KEYS_WITHOUT_TIMERS.includes(key));
}

function read(document: Document): PipelineFile {
  const { name } = document;
  const { yaml, marks } = parseTemplate(document);
  const { revise, isInBlock } = markTemplatedValues(yaml.text, marks);
  const { roots, repeats } = compose(yaml, marks.length > 0 ? revise : undefined);

  const annotations = marks.filter(({ role }) => role === "annotation");
  const annotation = ({ start }: Root, prefix: string): Mark | undefined =>
    annotations.find(({ after, text }) => after === start && text.startsWith(prefix));
  const documents = roots.filter((root) => root.value !== null && !annotation(root, "#@data/values"));
  const overlays = documents.filter((root) => annotation(root, "#@overlay/"));
  const ranked = [...documents.filter((root) => !overlays.includes(root)), ...overlays];
  const pipelines = ranked.filter(({ value }) => hasAnyKey(value, PIPELINE_KEYS));
  const chosen = pipelines.find(({ value }) => hasAnyKey(value, ["resources"])) ?? pipelines[0] ?? ranked[0];

  const mayRepeat = annotations.some(({ text }) => text.startsWith("#@yaml/map-key-override"));
  const warnings = repeats
    .filter(({ key, first, second }) => !(mayRepeat || key === "_" || isInBlock(first) || isInBlock(second)))
    .slice(0, MAX_REPEATS)
    .map((repeat) => `${describeRepeat(yaml, repeat)}. ${repeat.key === "<<" ? TWO_MERGES : TWO_KEYS}`);
  const position = `${name} has several YAML documents, and number ${roots.indexOf(chosen as Root) + 1} is read`;
  if (pipelines.some((root) => root !== chosen && !overlays.includes(root)))
    warnings.push(`${position}. Give each pipeline a file of its own.`);
  else if (chosen !== undefined && chosen !== roots[0] && marks.length === 0)
    warnings.push(`${position}. fly reads only the first.`);

  return {
    value: chosen?.value,
    overlays: overlays.filter(reachesTimers).map(() => "#@overlay/match"),
    code: marks.filter(({ role }) => role !== "open" && role !== "close").map(({ text }) => text),
    warnings,
  };
}

/** The text to the end of the first document that has more than comments. Nothing if no other follows. */
function firstDocument(text: string): string | undefined {
  const start = text.search(CONTENT_LINE);
  const length = start < 0 ? -1 : text.slice(start).search(DOCUMENT_END);
  return length < 0 ? undefined : text.slice(0, start + length);
}

export function readPipelineFile(document: Document): PipelineFile {
  const whole = attempt(() => read(document));
  if (!(whole instanceof Failure)) return whole;
  const { name, text } = document;

  // fly does not look past the first document, so a fault further on is no reason to refuse it.
  const first = firstDocument(text);
  const part = first === undefined ? whole : attempt(() => read({ name, text: first }));
  if (!(part instanceof Failure) && isMapping(part.value)) {
    return {
      ...part,
      warnings: [...part.warnings, `only the first document is read, since ${whole.message}`],
    };
  }
  const sign = TEMPLATE_SIGN.exec(text)?.[0];
  if (sign === undefined) throw whole;
  throw new Failure(
    `${whole.message}\nIt has ${sign.trim()} in it, so it may be a template. ${renderAdvice([sign])}`,
  );
}
