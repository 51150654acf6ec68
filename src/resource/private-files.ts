// Small files in the temporary folder that only this user can read or write. Any of them may be lost.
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
import { readIfThere } from "../input/document.ts";
import { tick } from "../time/host.ts";

export interface PrivateFiles {
  /** Ticks can be compared only within one boot. */
  readonly bootId: () => string;
  readonly read: (name: string) => string | undefined;
  readonly write: (name: string, text: string) => void;
}

/** Empty off Linux, where a reboot still shows as the two clocks moving apart. */
function bootId(): string {
  return readIfThere("/proc/sys/kernel/random/boot_id")?.toString().trim() ?? "";
}

function pathFor(name: string): string {
  return `${process.env.TMPDIR || "/tmp"}/roughtime-resource-${process.getuid?.()}-${name}`;
}

/** Anyone may put a file in the temporary folder, so only our own private one is believed. */
function read(name: string): string | undefined {
  let fd: number | undefined;
  try {
    fd = openSync(pathFor(name), constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
    const stats = fstatSync(fd);
    const isPrivate = stats.isFile() && stats.uid === process.getuid?.() && (stats.mode & 0o077) === 0;
    return isPrivate ? readFileSync(fd, "utf8") : undefined;
  } catch {
    return undefined;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/** Checks may race: each writes a file of its own and renames it, so a reader sees one whole entry. */
function write(name: string, text: string): void {
  const path = pathFor(name);
  const draft = `${path}.${process.pid}-${tick()}`;
  try {
    try {
      writeFileSync(draft, text, { flag: "wx", mode: 0o600 });
      renameSync(draft, path);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch {
    // Without the file the next check asks the servers, which is no error.
  }
}

export const TEMPORARY_FILES: PrivateFiles = { bootId, read, write };
