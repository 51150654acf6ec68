// What a caller passes to the library, checked as any other input is.
import * as z from "zod/mini";
import type { SettingNames } from "../clock/advice.ts";
import { inlineList, maxRadiusSchema, timeoutSchema } from "../clock/settings.ts";
import { type Trust, trustOf } from "../clock/trust.ts";
import { decodeProof, type Proof, parseProof } from "../evidence/proof.ts";
import { type Document, readBytes } from "../input/document.ts";
import { Failure } from "../input/failure.ts";
import {
  complaint,
  count,
  type Fields,
  mapping,
  parsedText,
  parseFields,
  parseWith,
  type ValuesOf,
} from "../input/schema.ts";
import { listed, quote, tidy } from "../input/words.ts";

export const OPTION_NAMES: SettingNames = {
  servers: "servers",
  quorum: "quorum",
  maxRadius: "maxRadius",
  timeout: "timeout",
};

const DIGEST_FIX = "Give the SHA-512 digest as 128 hex digits.";

function parseDigest(typed: string): string {
  const digest = tidy(typed);
  if (!/^[\da-f]{128}$/i.test(digest)) throw new Failure(DIGEST_FIX);
  return digest;
}

const TRUST_FIELDS = { servers: z.unknown, quorum: count } satisfies Fields;
export const MEASURE_FIELDS = {
  ...TRUST_FIELDS,
  maxRadius: maxRadiusSchema,
  timeout: timeoutSchema,
} satisfies Fields;
export const VERIFY_FIELDS = {
  ...TRUST_FIELDS,
  sha512: () => parsedText(parseDigest, DIGEST_FIX),
} satisfies Fields;

/** An unknown option or a null is refused, since a slip could skip a check or change whom the caller trusts. */
export function parseOptions<F extends Fields>(fields: F, typed: unknown): ValuesOf<F> {
  const options = parseWith(mapping("Give an object."), typed, "options");
  const unknown = Object.keys(options).find((key) => !Object.hasOwn(fields, key));
  if (unknown !== undefined)
    throw new Failure(`${quote(unknown)} is no option. The options are ${listed(Object.keys(fields))}.`);
  const empty = Object.keys(options).find((key) => options[key] === null);
  if (empty !== undefined)
    throw new Failure(complaint(`options.${empty}`, null, "Give a value, or leave it out."));
  return parseFields(fields, options, "options");
}

function documentOf(name: string, value: unknown): Document {
  return value instanceof Uint8Array ? readBytes(name, value) : inlineList(name, value);
}

export function proofFrom(value: unknown): Proof {
  return typeof value === "string" || value instanceof Uint8Array
    ? parseProof(documentOf("proof", value))
    : decodeProof(value);
}

export function trustFrom({ servers, ...settings }: ValuesOf<typeof MEASURE_FIELDS>): Trust {
  const list = servers === undefined ? undefined : documentOf("options.servers", servers);
  return trustOf({ ...settings, list }, OPTION_NAMES.quorum);
}
