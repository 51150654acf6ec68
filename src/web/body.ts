// The body of a reply: unpacked, whole, and within a limit.
import type { IncomingMessage } from "node:http";
import { pipeline, type Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { MIB } from "../input/document.ts";
import { errorCode, Failure } from "../input/failure.ts";

export interface Body {
  readonly bytes: Buffer;
  /** Whether the reply marked its own end. If it only hung up, a broken connection would have looked the same. */
  readonly isSurelyWhole: boolean;
}

function overLimit(limit: number): Failure {
  return new Failure(`the reply is over ${limit / MIB} MiB, which is the limit. Drop past entries.`);
}

async function collect(stream: Readable, limit: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of stream) {
      size += chunk.length;
      if (size > limit) break;
      chunks.push(chunk);
    }
  } catch (error) {
    const isDamaged = errorCode(error) === "Z_DATA_ERROR";
    throw new Failure(isDamaged ? "the reply's gzip data is damaged." : "the reply was cut short.");
  }
  if (size > limit) throw overLimit(limit);
  return Buffer.concat(chunks);
}

export async function readBody(reply: IncomingMessage, limit: number): Promise<Body> {
  const {
    "content-length": length,
    "content-encoding": coding = "",
    "transfer-encoding": framing,
  } = reply.headers;
  const isPacked = /^(x-)?gzip$/i.test(coding);
  if (!isPacked && !/^(identity)?$/i.test(coding))
    throw new Failure("the reply has a Content-Encoding that was not asked for. Serve it plain, or as gzip.");
  if (Number(length) > limit) throw overLimit(limit);
  // The pipeline hands an error on to its last stream, which is the one that is read.
  const bytes = await collect(isPacked ? pipeline(reply, createGunzip(), () => {}) : reply, limit);
  return { bytes, isSurelyWhole: isPacked || length !== undefined || /chunked$/i.test(framing ?? "") };
}
