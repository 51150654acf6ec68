import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";

export const ROOT = resolve(import.meta.dirname, "../..");

/** Packets and lists that other projects published. They are theirs, so they stay outside the repository. */
export const RECORDINGS = process.env.ROUGHTIME_RECORDINGS ?? resolve(ROOT, "../shared/recorded");
export const hasRecordings = existsSync(RECORDINGS);

export function recorded(name: string) {
  return JSON.parse(readFileSync(join(RECORDINGS, name), "utf8"));
}

export function stockRows(name: string) {
  const lines = readFileSync(join(ROOT, "test/stock", `${name}.jsonl`), "utf8")
    .trim()
    .split("\n");
  return lines.map((line) => JSON.parse(line));
}

export const base64 = (text: string) => Buffer.from(text, "base64");
