// The one place where files and stdin become text and JSON.
import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import { readStartOf, readUpTo, STDIN } from "./descriptor.ts";
import { Failure, reasonOf } from "./failure.ts";
import { printable, quote, tidy } from "./words.ts";

export const MIB = 1024 * 1024;
/** The limit on a document, unless its reader sets another. */
export const MAX_BYTES = MIB;
const MAX_DEPTH = 64;

/** Text, and the name by which messages refer to it. */
export interface Document {
  readonly name: string;
  readonly text: string;
}

function decode(bytes: Buffer): string | undefined {
  const mark = bytes.toString("hex", 0, 2);
  if (mark !== "fffe" && mark !== "feff") return isUtf8(bytes) ? bytes.toString() : undefined;
  if (bytes.length % 2 !== 0) return undefined;
  return (mark === "feff" ? bytes.swap16() : bytes).toString("utf16le");
}

export function unreadable(name: string, error: unknown): Failure {
  return new Failure(`cannot read ${name}: ${reasonOf(error)}. Check the path and its permissions.`);
}

export function unwritable(path: string, error: unknown, fix: string): Failure {
  return new Failure(`cannot write ${quote(path)}: ${reasonOf(error)}. ${fix}`);
}

export function tooLarge(name: string, limit = MAX_BYTES): Failure {
  return new Failure(`${name} is over ${limit / MIB} MiB, which is the limit. Shorten it.`);
}

function readWithin(limit: number, name: string, read: (most: number) => Buffer): Buffer {
  let bytes: Buffer;
  try {
    bytes = read(limit + 1);
  } catch (error) {
    throw unreadable(name, error);
  }
  if (bytes.length > limit) throw tooLarge(name, limit);
  return bytes;
}

function documentOf(name: string, bytes: Buffer): Document {
  const text = decode(bytes);
  if (text === undefined || text.includes("\0")) {
    throw new Failure(`${name} is neither UTF-8 nor UTF-16 with a byte-order mark. Save it as UTF-8.`);
  }
  const lines = text.includes("\n") ? text : text.replaceAll("\r", "\n");
  return { name, text: lines.replace(/^\ufeff+/, "") };
}

export function readBytes(name: string, bytes: Uint8Array): Document {
  // A copy, since decoding may swap them in place.
  return documentOf(
    name,
    readWithin(MAX_BYTES, name, () => Buffer.from(bytes)),
  );
}

export function readStdin(limit = MAX_BYTES): Document {
  return documentOf(
    "stdin",
    readWithin(limit, "stdin", (most) => readUpTo(STDIN, most)),
  );
}

/** A file's bytes, for a reader that must look at them before they are text. */
export function readRawFile(path: string, name = quote(path), limit = MAX_BYTES): Buffer {
  return readWithin(limit, name, (most) => readStartOf(path, most));
}

export function readFile(path: string, name = quote(path), limit = MAX_BYTES): Document {
  return documentOf(name, readRawFile(path, name, limit));
}

/** One of the system's files, which a host may lack. */
export function readIfThere(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch {
    return undefined;
  }
}

export function refuseDeepNesting(value: unknown, name: string, depth = 1): void {
  if (typeof value !== "object" || value === null) return;
  if (depth > MAX_DEPTH)
    throw new Failure(`${name} is nested over ${MAX_DEPTH} deep, which is the limit. Flatten it.`);
  for (const child of Object.values(value)) refuseDeepNesting(child, name, depth + 1);
}

/** Parses JSON. `fix` answers text that is not JSON. */
export function parseJson({ name, text }: Document, fix: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    const cause = text.trim() === "" ? "it is empty" : printable(tidy(reasonOf(error)));
    throw new Failure(`${name} is not JSON: ${cause}. ${fix}`);
  }
  refuseDeepNesting(value, name);
  return value;
}
