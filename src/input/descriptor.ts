// Blocking I/O on file descriptors. Node's stdio streams would add milliseconds to every check.
import { closeSync, openSync, readSync, writeSync } from "node:fs";
import { errorCode } from "./failure.ts";

export const STDIN = 0;
export const STDOUT = 1;
export const STDERR = 2;

const RETRY_MS = 2;

/** A parent may hand down a non-blocking pipe, which answers EAGAIN where another would wait. */
function whenReady(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if (errorCode(error) !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
    }
  }
}

/** Reads to the end, or until `limit` bytes have come. */
export function readUpTo(fd: number, limit: number): Buffer {
  const buffer = Buffer.allocUnsafe(limit);
  let length = 0;
  while (length < limit) {
    const count = whenReady(() => readSync(fd, buffer, length, limit - length, null));
    if (count === 0) break;
    length += count;
  }
  return buffer.subarray(0, length);
}

/** The first `limit` bytes of a file, or all of a shorter one. */
export function readFirstBytes(path: string, limit: number): Buffer {
  const fd = openSync(path, "r");
  try {
    return readUpTo(fd, limit);
  } finally {
    closeSync(fd);
  }
}

/** Writes a line. A reader that has gone, as after `| head`, is no error. */
export function writeLine(fd: number, line: string): void {
  const bytes = Buffer.from(`${line}\n`);
  try {
    for (let done = 0; done < bytes.length; ) done += whenReady(() => writeSync(fd, bytes, done));
  } catch (error) {
    if (errorCode(error) !== "EPIPE") throw error;
  }
}
