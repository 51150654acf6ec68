// What Concourse sends to a step, and what `in` and `out` answer.
import { type Document, parseJson } from "../input/document.ts";
import { partitionKeys, unknownKeyWarnings } from "../input/keys.ts";
import { type Fields, mapping, parseFields, parseWith, textMapping, type ValuesOf } from "../input/schema.ts";
import { warnOf } from "../output/log.ts";
import { parseSource, type Source } from "./source.ts";
import { parseVersion, type Version } from "./version.ts";

export interface Request {
  readonly raw: Record<string, unknown>;
  readonly source: Source;
  readonly version: Version | undefined;
  readonly params: Record<string, unknown>;
}

export interface Response {
  readonly version: Version["fields"];
  readonly metadata: readonly { readonly name: string; readonly value: string }[];
}

const EXAMPLE = '{"source": {"interval": "1h"}}';

const REQUEST_FIELDS = {
  source: () => mapping('Write keys and values, such as {"interval": "1h"}.'),
  version: () => textMapping('A version\'s values are text, as in {"time": "2027-01-31T09:00:00Z"}.'),
  params: () => mapping("Write keys and values."),
} satisfies Fields;

export function parseRequest(document: Document): Request {
  const raw = parseWith(
    mapping(`Send an object such as ${EXAMPLE}.`),
    parseJson(document, `Give one JSON value, such as ${EXAMPLE}.`),
    document.name,
  );
  const {
    source: typedSource = {},
    version: fields = {},
    params = {},
  } = parseFields(REQUEST_FIELDS, raw, "");
  const source = parseSource(typedSource);
  const version = parseVersion(fields, source.schedule.zone);
  if (fields.time === undefined && Object.keys(fields).length > 0)
    warnOf(["the version has no time key, so it counts as no version."]);
  return { raw, source, version, params };
}

/** Reads a step's `params` by the rules of `source`: any letter case, and a warning for an unknown key. */
export function parseParams<F extends Fields>(fields: F, params: Record<string, unknown>): ValuesOf<F> {
  const names = Object.keys(fields);
  const { known, unknown } = partitionKeys(params, names);
  warnOf(unknownKeyWarnings("params", unknown, names));
  return parseFields(fields, known, "params");
}

export function buildResponse({ fields }: Version, metadata: Iterable<readonly [string, string]>): Response {
  return { version: fields, metadata: Array.from(metadata, ([name, value]) => ({ name, value })) };
}
