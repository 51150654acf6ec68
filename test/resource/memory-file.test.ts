import {
  chmodSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, it, vi } from "vitest";
import { readMemory, writeMemory } from "../../src/resource/memory-file.ts";
import { SECOND } from "../../src/time/instant.ts";
import { inlineList, withDefaults } from "../../src/trust/settings.ts";
import { scratchFolder } from "../support/cleanup.ts";

const settings = withDefaults({ list: inlineList("list", "[1]") });
const memory = {
  taken: { tick: 5n, wall: 6n },
  reading: { at: 7n, earliest: 1n, estimate: 2n, latest: 3n, signers: ["a"] },
  marks: [{ at: 4n, earliest: 5n, estimate: 6n, latest: 7n, signers: ["c"], id: "c" }],
  outage: { probes: 4, heard: ["a"], awaitsNews: false, barsFallback: true },
  contacts: [{ id: "a", host: "192.0.2.1", way: "udp,5319,1024" }],
  failed: [{ id: "b", at: 7n, seemsDead: true }],
};
let path: string;

beforeEach(() => {
  const folder = scratchFolder();
  vi.stubEnv("TMPDIR", folder);
  writeMemory(settings, memory);
  path = join(folder, readdirSync(folder).join());
});

const rewrite = (from, to) => writeFileSync(path, readFileSync(path, "utf8").replace(from, to));

it("keeps the memory in one private file", () => {
  expect(readMemory(settings)).toMatchObject(memory);
  expect(statSync(path).mode & 0o777).toBe(0o600);
});

it.each([{ list: inlineList("list", "[2]") }, { quorum: 1 }, { maxRadius: SECOND }])(
  "does not use the memory if the list, the quorum or the largest radius differs (%#)",
  (changes) => {
    expect(readMemory({ ...settings, ...changes })).toBeUndefined();
  },
);

it.each([
  ["from another boot", () => rewrite('"key":"', '"key":"0')],
  ["cut short", () => rewrite(/.{9}$/, "")],
  ["out of order", () => rewrite('"earliest":"1"', '"earliest":"9"')],
  ["out of range", () => rewrite('"latest":"3"', `"latest":"${"9".repeat(30)}"`)],
  ["counting backwards", () => rewrite('"probes":"4"', '"probes":"-4"')],
  ["open to others", () => chmodSync(path, 0o666)],
  ["behind a link", () => [renameSync(path, `${path}.real`), symlinkSync(`${path}.real`, path)]],
])("ignores one that is %s", (_, spoil) => {
  spoil();
  expect(readMemory(settings)).toBeUndefined();
});

it("does without a folder that it cannot write to", () => {
  vi.stubEnv("TMPDIR", path);
  writeMemory(settings, memory);
  expect(readMemory(settings)).toBeUndefined();
});
