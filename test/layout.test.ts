import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { ROOT } from "./support/data.ts";

const LAYERS = [
  "bin",
  "index.ts",
  "cli",
  "pipeline",
  "resource",
  "evidence",
  "diagnosis",
  "web",
  "network",
  "clock",
  "trust",
  "calendar",
  "schedule",
  "server",
  "roughtime",
  "time",
  "output",
  "input",
];
const files = readdirSync(join(ROOT, "src"), { recursive: true, encoding: "utf8" })
  .filter((path) => path.endsWith(".ts"))
  .map((path) => ({ path, text: readFileSync(join(ROOT, "src", path), "utf8") }));
const matching = (pattern) => files.filter(({ text }) => pattern.test(text)).map(({ path }) => path);

it("imports point one way", () => {
  const layerOf = (path) => LAYERS.indexOf(path.split("/")[0]);
  const upward = files.flatMap(({ path, text }) =>
    [...text.matchAll(/"(\.[^"]+\.ts)"/g)]
      .filter(([, target]) => layerOf(join(path, "..", target)) < layerOf(path))
      .map(([, target]) => `${path}: ${target}`),
  );
  expect(upward).toEqual([]);
  expect(files.filter(({ path }) => layerOf(path) < 0)).toEqual([]);
});

it("one module reads the host's wall clock, for the skew, the cache, the fallback and the server", () => {
  expect(matching(/Date\.now|new Date\(\)|DateTime\.(now|local|utc)\(\)/)).toEqual(["time/host.ts"]);
  expect(matching(/hostWallTime|hostNow/).sort()).toEqual([
    "cli/now-report.ts",
    "cli/now.ts",
    "cli/serve.ts",
    "network/driver.ts",
    "resource/out.ts",
    "resource/servers.ts",
    "resource/worker.ts",
    "time/host.ts",
    "web/certificates.ts",
  ]);
});

it("the core runs no code of Node's, of the network or of the host's clocks", () => {
  const core = files.filter(({ path }) => path.startsWith("clock/"));
  const impure =
    /^import (?!type)[^;]*"(node:|[^"]*(host|log)\.ts)|\b(process\.|Math\.random|setTimeout|async )/m;
  expect(core.length).toBeGreaterThan(0);
  expect(core.filter(({ text }) => impure.test(text)).map(({ path }) => path)).toEqual([]);
});
