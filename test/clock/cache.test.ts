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
import { readCache, writeCache } from "../../src/clock/cache.ts";
import { check } from "../../src/resource/check.ts";
import { parseRequest } from "../../src/resource/request.ts";
import { hostWallTime, tick } from "../../src/time/host.ts";
import { DAY, MINUTE, SECOND } from "../../src/time/instant.ts";
import { inlineList, withDefaults } from "../../src/trust/settings.ts";
import { scratchFolder } from "../support/cleanup.ts";
import { entriesOf, requestsTo, servers } from "../support/servers.ts";
import { at } from "../support/time.ts";

const skipped = vi.hoisted(() => ({ wall: 0n, tick: 0n }));
function skip(duration: bigint) {
  skipped.wall += duration;
  skipped.tick += duration;
}

vi.mock("../../src/output/log.ts");
vi.mock("../../src/time/host.ts", async (original) => {
  const host = await original<typeof import("../../src/time/host.ts")>();
  return {
    ...host,
    tick: () => host.tick() + skipped.tick,
    hostWallTime: () => host.hostWallTime() + skipped.wall,
    sleep: async (duration: bigint) => skip(duration),
  };
});

const settings = withDefaults({ list: inlineList("list", "[1]") });
const read = (changes = {}) => readCache({ ...settings, ...changes }, 15n * MINUTE);
let entry: Parameters<typeof writeCache>[1];
let path: string;

beforeEach(() => {
  const folder = scratchFolder();
  vi.stubEnv("TMPDIR", folder);
  entry = { reading: { at: tick(), earliest: 1n, estimate: 2n, latest: 3n }, signers: ["a"] };
  writeCache(settings, entry);
  path = join(folder, readdirSync(folder).join());
});

const rewrite = (from, to) => writeFileSync(path, readFileSync(path, "utf8").replace(from, to));

it("keeps a reading in one private file", () => {
  skip(14n * MINUTE);
  expect(read()).toMatchObject(entry);
  expect(statSync(path).mode & 0o777).toBe(0o600);
});

it.each([{ list: inlineList("list", "[2]") }, { quorum: 1 }, { maxRadius: SECOND }])(
  "keeps it from other settings (%#)",
  (changes) => {
    expect(read(changes)).toBeUndefined();
  },
);

it.each([
  ["too old", () => skip(15n * MINUTE)],
  ["from the future", () => skip(-MINUTE)],
  ["from another boot", () => rewrite('"key":"', '"key":"0')],
  ["from before a step of the clock", () => Object.assign(skipped, { wall: skipped.wall - 2n * SECOND })],
  ["from before a pause of the VM", () => Object.assign(skipped, { wall: skipped.wall + MINUTE })],
  ["cut short", () => rewrite(/.{9}$/, "")],
  ["out of order", () => rewrite('"earliest":"1"', '"earliest":"9"')],
  ["out of range", () => rewrite('"latest":"3"', `"latest":"${"9".repeat(30)}"`)],
  ["open to others", () => chmodSync(path, 0o666)],
  ["behind a link", () => [renameSync(path, `${path}.real`), symlinkSync(`${path}.real`, path)]],
])("ignores one that is %s", (_, spoil) => {
  spoil();
  expect(read()).toBeUndefined();
});

it("does without a folder that it cannot write to", () => {
  vi.stubEnv("TMPDIR", path);
  writeCache(settings, entry);
  expect(read()).toBeUndefined();
});

it("lets a daily timer, checked every 70 s, send at most 350 requests a day", async ({ annotate }) => {
  skip(at("2027-01-04T00:00:00Z") - hostWallTime());
  const seven = await servers(7);
  const source = { cron: "0 9 * * *", roughtime_servers: entriesOf(seven) };
  const history = [{ time: "2027-01-03T09:00:00Z" }];
  for (const end = tick() + DAY; tick() < end; skip(70n * SECOND)) {
    const versions = await check(
      parseRequest({ name: "stdin", text: JSON.stringify({ source, version: history.at(-1) }) }),
    );
    history.push(...versions.slice(1));
  }
  await annotate(`${requestsTo(seven)} requests in a day`);
  expect(history.slice(1)).toEqual([{ time: "2027-01-04T09:00:00Z" }]);
  expect(requestsTo(seven)).toBeGreaterThanOrEqual(3 * 95);
  expect(requestsTo(seven)).toBeLessThanOrEqual(350);
});
