// Runs a bundle from V8's code cache, which halves what a check costs on top of Node's own start.
// V8 turns down a cache made by another version of itself, and then compiles as usual.
import { readFileSync } from "node:fs";
import { Script } from "node:vm";

interface Bundle {
  readonly script: Script;
  readonly exports: unknown;
}

/** By name. The build reads this after a training run, to write the caches. */
export const loaded = new Map<string, Bundle>();

function cacheOf(name: string): Buffer | undefined {
  try {
    return readFileSync(`${__dirname}/${name}.cache`);
  } catch {
    return undefined;
  }
}

/** Stands in for `require`. A bundle beside this file holds one function expression. */
export function load(name: string): unknown {
  if (name.startsWith("node:")) return require(name);
  const known = loaded.get(name);
  if (known !== undefined) return known.exports;

  const filename = `${__dirname}/${name}.js`;
  const script = new Script(readFileSync(filename, "utf8"), { filename, cachedData: cacheOf(name) });
  const module = { exports: {} };
  script.runInThisContext()(module, module.exports, load);
  loaded.set(name, { script, exports: module.exports });
  return module.exports;
}
