// Bundles the executables into assets/lib, and the library into dist.
import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { parse, resolve } from "node:path";
import { type BuildOptions, type BuildResult, build, type Plugin } from "esbuild";
import { recordBundled } from "./bundled.ts";
import { holidayData } from "./holiday-data.ts";

const LIB = "assets/lib";
const PROGRAMS = ["check", "in", "out", "roughtime-resource"];

/** Takes luxon from its sources, which have no side effects, so that a bundle holds only what it uses. */
const luxonSources: Plugin = {
  name: "luxon-sources",
  setup: ({ onResolve }) => {
    const sources = resolve("node_modules/luxon/src");
    onResolve({ filter: /^luxon$/ }, () => ({ path: resolve(sources, "luxon.js"), sideEffects: false }));
    onResolve({ filter: /^\./ }, ({ path, resolveDir }) =>
      resolveDir.startsWith(sources) ? { path: resolve(resolveDir, path), sideEffects: false } : undefined,
    );
  },
};

const common: BuildOptions = {
  bundle: true,
  platform: "node",
  target: "node20.19",
  metafile: true,
  logLevel: "warning",
  plugins: [luxonSources],
  // Its ES module needs `import.meta`, which CommonJS lacks.
  alias: { tinyglobby: "./node_modules/tinyglobby/dist/index.cjs" },
};

const forExecutables: BuildOptions = {
  ...common,
  format: "cjs",
  minify: true,
  legalComments: "none",
  supported: { "dynamic-import": false },
};

/** The bundles in LIB, by name. */
const bundles = new Map<string, { entry: string; result: Promise<BuildResult> }>();

/** Each module that is imported on demand gets a bundle that a run reads only if it needs it. */
const splitOff: Plugin = {
  name: "split-off",
  setup: ({ onResolve }) =>
    onResolve({ filter: /^\..*\.ts$/ }, ({ path, kind, resolveDir }) =>
      kind === "dynamic-import"
        ? { path: `./${bundle(resolve(resolveDir, path))}.js`, external: true }
        : undefined,
    ),
};

function bundle(entry: string): string {
  const { name } = parse(entry);
  const known = bundles.get(name);
  if (known === undefined) {
    const result = build({
      ...forExecutables,
      entryPoints: [entry],
      plugins: [splitOff, luxonSources, holidayData],
      outdir: LIB,
    });
    bundles.set(name, { entry, result });
  } else if (known.entry !== entry) {
    throw new Error(`${entry} and ${known.entry} would share the bundle ${name}. Rename one.`);
  }
  return name;
}

for (const folder of [LIB, "dist"]) rmSync(folder, { recursive: true, force: true });

for (const name of PROGRAMS) bundle(`src/bin/${name}.ts`);
const results: BuildResult[] = [
  await build({ ...common, entryPoints: ["src/index.ts"], format: "esm", outdir: "dist" }),
];
// The map grows as bundles find others, and its iterator follows.
for (const { result } of bundles.values()) results.push(await result);
const metafiles = results.map(({ metafile }) => metafile);
recordBundled(metafiles, LIB);

const declarations = ["--ignoreConfig", "--declaration", "--emitDeclarationOnly", "--noCheck", "--noResolve"];
execFileSync(
  process.execPath,
  ["node_modules/typescript/bin/tsc", "src/index.ts", ...declarations, "--outDir", "dist"],
  { stdio: "inherit" },
);
