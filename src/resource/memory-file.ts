// The private file in which one check leaves its memory for the next.
import * as z from "zod/mini";
import type { Memory } from "../clock/memory.ts";
import type { Schema } from "../input/schema.ts";
import type { ClockSettings } from "../trust/settings.ts";
import { type PrivateFiles, TEMPORARY_FILES } from "./private-files.ts";

/** One transform, where a pipe of a string and a pattern would cost every check a millisecond. */
export const integer = z.transform((text: unknown, { issues }) => {
  if (typeof text === "string" && /^-?\d{1,20}$/.test(text)) return BigInt(text);
  issues.push({ code: "custom", input: text });
  return z.NEVER;
});
const count = z.pipe(integer, z.transform(Number));
const id = z.string();
const strings = z.array(z.string());
const readingFields = {
  at: integer,
  earliest: integer,
  estimate: integer,
  latest: integer,
  signers: strings,
};
const memorySchema = z.object({
  key: z.string(),
  taken: z.object({ tick: integer, wall: integer }),
  reading: z.optional(z.object(readingFields)),
  marks: z.array(z.object({ ...readingFields, id })),
  outage: z.optional(
    z.object({ probes: count, heard: strings, awaitsNews: z.boolean(), barsFallback: z.boolean() }),
  ),
  failed: z.array(z.object({ id, at: integer, seemsDead: z.boolean() })),
  contacts: z.array(z.object({ id, host: z.string(), way: z.string() })),
});

/** A memory holds only for this boot, these servers and these settings. */
function keyFor({ list, quorum, maxRadius }: ClockSettings, files: PrivateFiles): string {
  return [files.bootId(), quorum, maxRadius, list.text].join(" ");
}

/** The name only keeps keys apart, and the key inside decides. So a cheap hash will do. */
function nameFor(key: string): string {
  return `${Buffer.from(key).reduce((sum, byte) => (Math.imul(sum, 31) + byte) >>> 0, 0)}.json`;
}

function parseIfJson(text: string | undefined): unknown {
  try {
    return text && JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Nothing if the file is missing or damaged. */
export function readStored<T>(schema: Schema<T>, name: string, files: PrivateFiles): T | undefined {
  return z.safeParse(schema, parseIfJson(files.read(name))).data;
}

/** Numbers are stored as text, which `integer` reads. */
export function writeStored(stored: object, name: string, files: PrivateFiles): void {
  const text = JSON.stringify(stored, (_, value: unknown) =>
    typeof value === "bigint" || typeof value === "number" ? String(value) : value,
  );
  files.write(name, text);
}

export function readMemory(settings: ClockSettings, files = TEMPORARY_FILES): Memory | undefined {
  const key = keyFor(settings, files);
  const data = readStored(memorySchema, nameFor(key), files);
  if (data?.key !== key) return undefined;
  const { earliest = 0n, estimate = 0n, latest = 0n } = data.reading ?? {};
  const isSound = earliest <= estimate && estimate <= latest && (data.outage?.probes ?? 0) >= 0;
  return isSound ? data : undefined;
}

export function writeMemory(settings: ClockSettings, memory: Memory, files = TEMPORARY_FILES): void {
  const key = keyFor(settings, files);
  writeStored({ ...memory, key }, nameFor(key), files);
}
