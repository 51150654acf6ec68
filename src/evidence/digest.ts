// node:crypto hashes eight times faster than noble in bulk.
import { createHash } from "node:crypto";
import { open } from "node:fs/promises";
import { unreadable } from "../input/document.ts";
import { quote } from "../input/words.ts";

const CHUNK_SIZE = 1024 * 1024;

/** SHA-512 in hex. One buffer is used over and over, so memory stays flat whatever the file's size. */
export async function hashFile(path: string): Promise<string> {
  try {
    const file = await open(path);
    try {
      const hash = createHash("sha512");
      const chunk = Buffer.allocUnsafe(CHUNK_SIZE);
      for (;;) {
        const { bytesRead } = await file.read(chunk);
        if (bytesRead === 0) return hash.digest("hex");
        hash.update(chunk.subarray(0, bytesRead));
      }
    } finally {
      await file.close();
    }
  } catch (error) {
    throw unreadable(quote(path), error);
  }
}
