import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { ROOT } from "./support/data.ts";

const LAYERS = [
  "bin",
  "index.ts",
  "cli",
  "resource",
  "evidence",
  "diagnosis",
  "network",
  "clock",
  "trust",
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
  expect(matching(/hostWallTime/).sort()).toEqual([
    "cli/serve.ts",
    "clock/cache.ts",
    "clock/reading.ts",
    "resource/measurement.ts",
    "time/host.ts",
  ]);
});
