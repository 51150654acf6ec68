import { closeSync, openSync } from "node:fs";
import { readUpTo } from "../input/descriptor.ts";

/** From the kernel where possible, since loading Node's crypto would hold the first packet back by 10 ms. */
export function randomBytes(size: number): Uint8Array {
  try {
    const fd = openSync("/dev/urandom", "r");
    const bytes = readUpTo(fd, size);
    closeSync(fd);
    if (bytes.length === size) return bytes;
  } catch {
    // Windows has no such device, and nor may a bare chroot.
  }
  return crypto.getRandomValues(new Uint8Array(size));
}
