// proof.json: the RFC's report format (RFC 10049 §8.4.1), plus the version that the chain commits to.
import * as z from "zod/mini";
import { type Document, parseJson } from "../input/document.ts";
import { Failure } from "../input/failure.ts";
import { isMapping, parsedText, parseWith, type Schema, textMapping } from "../input/schema.ts";
import { fromBase64, toBase64 } from "../roughtime/bytes.ts";
import type { Link } from "../roughtime/chain.ts";
import { KEY_SIZE } from "../roughtime/signature.ts";
import { refuseLookAlikes, refuseRepeatedKeys } from "./disguise.ts";

type VersionFields = Readonly<Record<string, string>>;

export interface ProofEntry {
  readonly publicKey: Uint8Array;
  readonly rand?: Uint8Array | null | undefined;
  readonly request: Uint8Array;
  readonly response: Uint8Array;
}

export interface Proof {
  /** Absent from a report. */
  readonly version?: VersionFields | undefined;
  readonly responses: readonly ProofEntry[];
}

const BASE64_FIX = "It must be base64; get an undamaged copy of the file.";
const RESPONSES_FIX = 'A proof has a list of one or more {"publicKey", "rand", "request", "response"}.';

function base64(size?: number): Schema<Uint8Array> {
  return parsedText((text) => {
    const bytes = fromBase64(text.trim());
    if (bytes === undefined) throw new Failure(BASE64_FIX);
    if (size !== undefined && bytes.length !== size) throw new Failure(`It must be ${size} bytes in base64.`);
    return bytes;
  }, BASE64_FIX);
}

const entrySchema = z.object(
  { publicKey: base64(KEY_SIZE), rand: z.nullish(base64()), request: base64(), response: base64() },
  { error: RESPONSES_FIX },
);

const proofSchema = z.object(
  {
    version: z.optional(textMapping("A version is an object whose values are text.")),
    responses: z.array(entrySchema, { error: RESPONSES_FIX }).check(z.minLength(1, { error: RESPONSES_FIX })),
  },
  { error: 'A proof is an object such as {"responses": [...]}.' },
);

export function decodeProof(value: unknown, name = "proof"): Proof {
  if (isMapping(value)) refuseLookAlikes(value, Object.keys(proofSchema.shape), name);
  return parseWith(proofSchema, value, name);
}

export function parseProof(document: Document): Proof {
  const value = parseJson(document, "Give an undamaged copy of a proof or a report.");
  refuseRepeatedKeys(document.text, document.name);
  return decodeProof(value, document.name);
}

export function encodeProof(links: readonly Link[], version?: VersionFields): string {
  const responses = links.map(({ rootKey, rand, request, reply }) => ({
    publicKey: toBase64(rootKey),
    rand: rand && toBase64(rand),
    request: toBase64(request.packet),
    response: toBase64(reply),
  }));
  return JSON.stringify({ version, responses }, undefined, 2);
}

/** What stands in for a previous reply at the head of the chain: the version's compact, key-sorted JSON. */
export function encodeCommitment(version: VersionFields): Uint8Array {
  // Joined by hand, because an object puts keys that look like numbers first.
  const members = Object.keys(version)
    .sort()
    .map((key) => `${JSON.stringify(key)}:${JSON.stringify(version[key])}`);
  return Buffer.from(`{${members.join(",")}}`);
}
