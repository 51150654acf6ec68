// The `roughtime_` keys, which an operator may also set in the image. There, unlike in Concourse's own defaults,
// they are no part of `source`, so changing them wipes no history.
import { existsSync } from "node:fs";
import { type Document, parseJson, readFile } from "../input/document.ts";
import { Failure } from "../input/failure.ts";
import { partitionKeys } from "../input/keys.ts";
import {
  count,
  type Fields,
  mapping,
  parsed,
  parsedText,
  parseFields,
  parseWith,
  type ValuesOf,
} from "../input/schema.ts";
import { listed, quote, tidy } from "../input/words.ts";
import { durationSchema } from "../time/duration.ts";
import { inlineList, maxRadiusSchema, timeoutSchema } from "../trust/settings.ts";

export const SYSTEM_DEFAULTS = "/etc/roughtime/defaults.json";
const EXAMPLE = '{"roughtime_timeout": "20s"}';
const FALLBACK_FIX = 'Write "fail" or "host".';

function parseFallback(text: string): "fail" | "host" {
  const word = tidy(text).toLowerCase();
  if (word !== "fail" && word !== "host") throw new Failure(FALLBACK_FIX);
  return word;
}

export const ROUGHTIME_FIELDS = {
  roughtime_servers: () => parsed((value) => inlineList("roughtime_servers", value)),
  roughtime_quorum: count,
  roughtime_max_radius: maxRadiusSchema,
  roughtime_timeout: timeoutSchema,
  roughtime_cache: () =>
    durationSchema({ least: 0n, fix: 'Write a length such as "15m", or "0s" to turn the cache off.' }),
  roughtime_fallback: () => parsedText(parseFallback, FALLBACK_FIX),
} satisfies Fields;

export type Defaults = ValuesOf<typeof ROUGHTIME_FIELDS>;

/** A server list stays text, as in a source, under a name that leads a later complaint back to the file. */
export function parseDefaults(document: Document): Defaults {
  const { name } = document;
  const fix = `Write one JSON object, such as ${EXAMPLE}.`;
  const names = Object.keys(ROUGHTIME_FIELDS);
  const { known, unknown } = partitionKeys(parseWith(mapping(fix), parseJson(document, fix), name), names);
  if (unknown[0] !== undefined)
    throw new Failure(`${name} has the key ${quote(unknown[0])}. It may set only ${listed(names)}.`);
  const defaults = parseFields(ROUGHTIME_FIELDS, known, name);
  const list = defaults.roughtime_servers;
  return list ? { ...defaults, roughtime_servers: { ...list, name: `${name}.${list.name}` } } : defaults;
}

export function readDefaults(path = SYSTEM_DEFAULTS): Defaults {
  return existsSync(path) ? parseDefaults(readFile(path)) : {};
}
