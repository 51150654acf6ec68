// A proof or a report as it is stored, which may be gzipped. Only those who read one load zlib.
import { gunzipSync } from "node:zlib";
import { MAX_BYTES, readBytes, tooLarge } from "../input/document.ts";
import { errorCode, Failure, reasonOf } from "../input/failure.ts";
import { type Proof, parseProof } from "./proof.ts";

function inflated(name: string, bytes: Uint8Array): Uint8Array {
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_BYTES });
  } catch (error) {
    if (errorCode(error) === "ERR_BUFFER_TOO_LARGE") throw tooLarge(`${name}, once inflated,`);
    throw new Failure(`${name} is a damaged gzip file: ${reasonOf(error)}. Get an undamaged copy.`);
  }
}

export function readProof(name: string, bytes: Uint8Array): Proof {
  const isGzipped = bytes[0] === 0x1f && bytes[1] === 0x8b;
  return parseProof(readBytes(name, isGzipped ? inflated(name, bytes) : bytes));
}
