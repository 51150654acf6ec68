// The one place where files and stdin become text and JSON.
import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import { readStartOf, readUpTo, STDIN } from "./descriptor.ts";
import { Failure, reasonOf } from "./failure.ts";
import { printable, quote, tidy } from "./words.ts";

const MAX_BYTES = 1024 * 1024;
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

function readDocument(name: string, read: () => Buffer): Document {
  let bytes: Buffer;
  try {
    bytes = read();
  } catch (error) {
    throw unreadable(name, error);
  }
  if (bytes.length > MAX_BYTES) throw new Failure(`${name} is over 1 MiB, which is the limit. Shorten it.`);
  const text = decode(bytes);
  if (text === undefined || text.includes("\0")) {
    throw new Failure(`${name} is neither UTF-8 nor UTF-16 with a byte-order mark. Save it as UTF-8.`);
  }
  const lines = text.includes("\n") ? text : text.replaceAll("\r", "\n");
  return { name, text: lines.replace(/^\ufeff+/, "") };
}

export function readBytes(name: string, bytes: Uint8Array): Document {
  // A copy, since decoding may swap them in place.
  return readDocument(name, () => Buffer.from(bytes));
}

export function readStdin(): Document {
  return readDocument("stdin", () => readUpTo(STDIN, MAX_BYTES + 1));
}

export function readFile(path: string, name = quote(path)): Document {
  return readDocument(name, () => readStartOf(path, MAX_BYTES + 1));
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
