import { sha256 } from "@noble/hashes/sha2.js";

/** A stable choice among `size` values, from 0. Changing the formula would move users' schedules. */
export function pick(spread: string, label: string, size: number): number {
  return Buffer.from(sha256(Buffer.from(`${spread}\0${label}`))).readUInt32BE() % size;
}
