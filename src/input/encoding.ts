// Text in whatever encoding an editor saved it, for files that people write by hand.
import { isUtf8 } from "node:buffer";
import { type Document, readBytes } from "./document.ts";
import { Failure } from "./failure.ts";

function fromUtf32(bytes: Buffer, isLittleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return Array.from({ length: Math.ceil(bytes.length / 4) }, (_, index) =>
    String.fromCodePoint(view.getUint32(4 * index, isLittleEndian)),
  ).join("");
}

function decode(bytes: Buffer): string {
  const start = bytes.toString("hex", 0, 4);
  const from = (encoding: string): string => new TextDecoder(encoding, { fatal: true }).decode(bytes);
  // Without a byte-order mark, the zeros beside the first character tell (YAML 1.2 §5.2).
  if (/^0000(feff|00)/.test(start)) return fromUtf32(bytes, false);
  if (/^(fffe|..00)0000/.test(start)) return fromUtf32(bytes, true);
  if (/^(feff|00)/.test(start)) return from("utf-16be");
  if (/^(fffe|..00)/.test(start)) return from("utf-16le");
  // Code pages agree on ASCII, so a wrong guess can garble a word, but no date, time or key.
  return isUtf8(bytes) || start.startsWith("efbbbf") ? bytes.toString() : from("windows-1252");
}

export function decodeLoosely(name: string, bytes: Buffer): Document {
  let text: string;
  try {
    text = decode(bytes);
  } catch {
    throw new Failure(`${name} is cut short, or is not text. Save it as UTF-8.`);
  }
  return readBytes(name, Buffer.from(text));
}
