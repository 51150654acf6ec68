// The private file in which one check leaves its memory for the next.
import {
  closeSync,
  constants,
  fstatSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import * as z from "zod/mini";
import type { Memory } from "../clock/memory.ts";
import { readIfThere } from "../input/document.ts";
import { tick } from "../time/host.ts";
import type { ClockSettings } from "../trust/settings.ts";

/** One transform, where a pipe of a string and a pattern would cost every check a millisecond. */
const integer = z.transform((text: unknown, { issues }) => {
  if (typeof text === "string" && /^-?\d{1,20}$/.test(text)) return BigInt(text);
  issues.push({ code: "custom", input: text });
  return z.NEVER;
});
const memorySchema = z.object({
  key: z.string(),
  taken: z.object({ tick: integer, wall: integer }),
  reading: z.optional(
    z.object({
      at: integer,
      earliest: integer,
      estimate: integer,
      latest: integer,
      signers: z.array(z.string()),
    }),
  ),
  outage: z.optional(z.object({ probes: z.pipe(integer, z.transform(Number)) })),
  failed: z.array(z.object({ name: z.string(), at: integer })),
});

/** Empty off Linux, where a reboot still shows as the two clocks moving apart. */
function bootId(): string {
  return readIfThere("/proc/sys/kernel/random/boot_id")?.toString().trim() ?? "";
}

/** A memory holds only for this boot, these servers and these settings. */
function keyFor({ list, quorum, maxRadius }: ClockSettings): string {
  return [bootId(), quorum, maxRadius, list.text].join(" ");
}

/** The name only keeps keys apart, and the key inside decides. So a cheap hash will do. */
function pathFor(key: string): string {
  const hash = Buffer.from(key).reduce((sum, byte) => (Math.imul(sum, 31) + byte) >>> 0, 0);
  return `${process.env.TMPDIR || "/tmp"}/roughtime-resource-${process.getuid?.()}-${hash}.json`;
}

/** Anyone may put a file in the temporary folder, so only our own private one is believed. */
function readPrivateJson(path: string): unknown {
  let fd: number | undefined;
  try {
    fd = openSync(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
    const stats = fstatSync(fd);
    const isPrivate = stats.isFile() && stats.uid === process.getuid?.() && (stats.mode & 0o077) === 0;
    return isPrivate ? JSON.parse(readFileSync(fd, "utf8")) : undefined;
  } catch {
    return undefined;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

export function readMemory(settings: ClockSettings): Memory | undefined {
  const key = keyFor(settings);
  const { data } = z.safeParse(memorySchema, readPrivateJson(pathFor(key)));
  if (data?.key !== key) return undefined;
  const { earliest = 0n, estimate = 0n, latest = 0n } = data.reading ?? {};
  const isSound = earliest <= estimate && estimate <= latest && (data.outage?.probes ?? 0) >= 0;
  return isSound ? data : undefined;
}

/** Checks may race: each writes a file of its own and renames it, so a reader sees one whole entry. */
export function writeMemory(settings: ClockSettings, memory: Memory): void {
  const entry = { ...memory, key: keyFor(settings) };
  const text = JSON.stringify(entry, (_, value: unknown) =>
    typeof value === "bigint" || typeof value === "number" ? String(value) : value,
  );
  const path = pathFor(entry.key);
  const draft = `${path}.${process.pid}-${tick()}`;
  try {
    try {
      writeFileSync(draft, text, { flag: "wx", mode: 0o600 });
      renameSync(draft, path);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch {
    // Without it the next check asks the servers, which is no error.
  }
}
