import { readStartOf } from "../input/descriptor.ts";

/** From the kernel where possible, since loading Node's crypto would hold the first packet back by 10 ms. */
export function randomBytes(size: number): Uint8Array {
  try {
    const bytes = readStartOf("/dev/urandom", size);
    if (bytes.length === size) return bytes;
  } catch {
    // Windows has no such device, and nor may a bare chroot.
  }
  return crypto.getRandomValues(new Uint8Array(size));
}
