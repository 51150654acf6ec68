// Runs a bundle from V8's code cache, which halves what a check costs on top of Node's own start.
import { readFileSync } from "node:fs";
import { Script } from "node:vm";

interface Bundle {
  readonly script: Script;
  readonly exports: unknown;
}

/** By name. The build reads this after a training run, to write the caches. */
export const loaded = new Map<string, Bundle>();

/**
 * Named for the Node that made it. V8's own check passes between patch releases of Node, which then
 * crash on each other's caches.
 */
export function cachePathOf(name: string): string {
  return `${__dirname}/${name}.${process.version}-${process.versions.v8}-${process.platform}-${process.arch}.cache`;
}

function cacheOf(name: string): Buffer | undefined {
  try {
    return readFileSync(cachePathOf(name));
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
