import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const root = tmpdir();
const pending: (() => unknown)[] = [];

/** Runs `action` when the test file is done. */
export function later(action: () => unknown) {
  pending.push(action);
}

export async function cleanUp() {
  for (const action of pending.splice(0).reverse()) await action();
}

export function scratchFolder() {
  const folder = mkdtempSync(join(root, "roughtime-test-"));
  later(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Anything but text or bytes is written as JSON. */
export function scratchFile(content: unknown, name = "file") {
  const path = join(scratchFolder(), name);
  writeFileSync(
    path,
    typeof content === "string" || content instanceof Uint8Array ? content : JSON.stringify(content),
  );
  return path;
}
