// The one place where files and stdin become text and JSON.
import { isUtf8 } from "node:buffer";
import { readFileSync } from "node:fs";
import { readFirstBytes, readUpTo, STDIN } from "./descriptor.ts";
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

/** Without a byte-order mark, the zeros beside the first character tell (YAML 1.2 §5.2). */
function guessEncoding(bytes: Buffer): string {
  const start = bytes.toString("hex", 0, 4);
  if (/^0000(feff|00)/.test(start)) return "utf-32be";
  if (/^(fffe|..00)0000/.test(start)) return "utf-32le";
  if (/^(feff|00)/.test(start)) return "utf-16be";
  if (/^(fffe|..00)/.test(start)) return "utf-16le";
  // Code pages agree on ASCII, so a wrong guess can garble a word, but no date, time or key.
  return isUtf8(bytes) || start.startsWith("efbbbf") ? "utf-8" : "windows-1252";
}

function decode(bytes: Buffer, encoding: string): string {
  if (encoding === "utf-8") return bytes.toString();
  if (!encoding.startsWith("utf-32")) return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  const points = Array.from({ length: Math.ceil(bytes.length / 4) }, (_, index) =>
    encoding === "utf-32le" ? bytes.readUint32LE(4 * index) : bytes.readUint32BE(4 * index),
  );
  return points.map((point) => String.fromCodePoint(point)).join("");
}

/** Text in whatever encoding an editor saved it, for files that people write by hand. */
export function decodeLoosely(name: string, bytes: Buffer): Document {
  let text: string | undefined;
  try {
    text = decode(bytes, guessEncoding(bytes));
  } catch {}
  if (text === undefined || text.includes("\0"))
    throw new Failure(`${name} is cut short, or is not text. Save it as UTF-8.`);
  const lines = text.includes("\n") ? text : text.replaceAll("\r", "\n");
  return { name, text: lines.replace(/^\ufeff+/, "") };
}

/** What a program wrote is taken only where there is nothing to guess. */
function decodeStrictly(name: string, bytes: Buffer): Document {
  if (/^(fffe(?!0000)|feff)/.test(bytes.toString("hex", 0, 4)) || (isUtf8(bytes) && !bytes.includes(0)))
    return decodeLoosely(name, bytes);
  throw new Failure(`${name} is neither UTF-8 nor UTF-16 with a byte-order mark. Save it as UTF-8.`);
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

export function readBytes(name: string, bytes: Uint8Array): Document {
  if (bytes.length > MAX_BYTES) throw tooLarge(name);
  return decodeStrictly(name, Buffer.from(bytes));
}

export function readStdin(limit = MAX_BYTES): Document {
  const bytes = readWithin(limit, "stdin", (most) => readUpTo(STDIN, most));
  return decodeStrictly("stdin", bytes);
}

/** A file's bytes, for a reader that must look at them before they are text. */
export function readRawFile(path: string, name = quote(path), limit = MAX_BYTES): Buffer {
  return readWithin(limit, name, (most) => readFirstBytes(path, most));
}

export function readFile(path: string, name = quote(path), limit = MAX_BYTES): Document {
  return decodeStrictly(name, readRawFile(path, name, limit));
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
