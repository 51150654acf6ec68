// The last reading, kept so that idle checks send no packets. It may only ever say "nothing is due".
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
import { readIfThere } from "../input/document.ts";
import { hostWallTime, tick } from "../time/host.ts";
import { abs, type Duration, SECOND } from "../time/instant.ts";
import type { ClockSettings } from "../trust/settings.ts";
import type { Reading } from "./reading.ts";

/** Wall and monotonic time move together unless a VM was paused or the clock was stepped. */
const MAX_DIVERGENCE: Duration = SECOND;

export interface Vouched {
  readonly reading: Reading;
  readonly signers: readonly string[];
}

const nanoseconds = z.pipe(
  z.string().check(z.regex(/^-?\d{1,20}$/)),
  z.transform((text: string) => BigInt(text)),
);
const entrySchema = z.object({
  key: z.string(),
  wallMinusTick: nanoseconds,
  reading: z.object({ at: nanoseconds, earliest: nanoseconds, estimate: nanoseconds, latest: nanoseconds }),
  signers: z.array(z.string()),
});

/** Empty off Linux, where a reboot still shows as the two clocks moving apart. */
function bootId(): string {
  return readIfThere("/proc/sys/kernel/random/boot_id")?.toString().trim() ?? "";
}

/** A reading holds only for this boot, these servers and these settings. */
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

export function readCache(settings: ClockSettings, maxAge: Duration): Vouched | undefined {
  const key = keyFor(settings);
  const { data } = z.safeParse(entrySchema, readPrivateJson(pathFor(key)));
  if (data?.key !== key) return undefined;
  const { at, earliest, estimate, latest } = data.reading;
  const now = tick();
  const fresh = at <= now && now - at < maxAge;
  const steady = abs(hostWallTime() - now - data.wallMinusTick) <= MAX_DIVERGENCE;
  return fresh && steady && earliest <= estimate && estimate <= latest ? data : undefined;
}

/** Checks may race: each writes a file of its own and renames it, so a reader sees one whole entry. */
export function writeCache(settings: ClockSettings, { reading, signers }: Vouched): void {
  const entry = { key: keyFor(settings), wallMinusTick: hostWallTime() - tick(), reading, signers };
  const text = JSON.stringify(entry, (_, value: unknown) =>
    typeof value === "bigint" ? String(value) : value,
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
    // Without a cache the next check asks the servers, which is no error.
  }
}
