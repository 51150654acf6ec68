// Bundles the executables into assets/lib, and the library into dist.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { type BuildOptions, build, type Metafile, type Plugin } from "esbuild";
import { writeCodeCaches } from "./code-cache.ts";

const LIB = "assets/lib";
const PROGRAMS = ["check", "in", "out", "roughtime-resource"];

/** Each has a file of its own, which a run reads only if it needs it. luxon is shared with cron-parser. */
const SEPARATE = ["luxon", "cron-parser", "tinyglobby"];

const common: BuildOptions = {
  bundle: true,
  platform: "node",
  target: "node20.19",
  metafile: true,
  logLevel: "warning",
};

/** The loader tells Node's modules from ours by their prefix. */
const prefixBuiltins: Plugin = {
  name: "prefix-builtins",
  setup: ({ onResolve }) =>
    onResolve({ filter: /^[a-z_/]+$/ }, ({ path }) =>
      isBuiltin(path) ? { path: `node:${path}`, external: true } : undefined,
    ),
};

const forLoader: BuildOptions = {
  ...common,
  format: "cjs",
  minify: true,
  legalComments: "none",
  plugins: [prefixBuiltins],
  banner: { js: '(function (module, exports, require) {"use strict";' },
  footer: { js: "})" },
};

/** The licences of the packages that were bundled, which must travel with their code. */
function notices(metafiles: readonly (Metafile | undefined)[]): string {
  const inputs = metafiles.flatMap((metafile) => Object.keys(metafile?.inputs ?? {}));
  const folders = new Set(
    inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []),
  );
  const notice = (folder: string): string => {
    const { name, version } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} ${version}\n\n${readFileSync(`${folder}/${file}`, "utf8").trim()}\n`;
  };
  return [...folders]
    .sort()
    .map(notice)
    .join(`\n${"-".repeat(80)}\n\n`);
}

for (const folder of [LIB, "dist"]) rmSync(folder, { recursive: true, force: true });

const results = await Promise.all([
  build({ ...common, entryPoints: ["src/bin/load.ts"], format: "cjs", outdir: LIB }),
  build({
    ...forLoader,
    entryPoints: PROGRAMS.map((name) => `src/bin/${name}.ts`),
    external: SEPARATE,
    outdir: LIB,
  }),
  ...SEPARATE.map((name) =>
    build({
      ...forLoader,
      stdin: { contents: `module.exports = require("${name}");`, resolveDir: "." },
      external: SEPARATE.filter((other) => other !== name),
      outfile: `${LIB}/${name}.js`,
    }),
  ),
  // luxon is bundled here too, so that our settings for it never reach the caller's copy.
  build({ ...common, entryPoints: ["src/index.ts"], format: "esm", outdir: "dist" }),
]);
writeFileSync(`${LIB}/THIRD-PARTY-NOTICES.txt`, notices(results.map(({ metafile }) => metafile)));

const declarations = ["--ignoreConfig", "--declaration", "--emitDeclarationOnly", "--noCheck", "--noResolve"];
execFileSync(
  process.execPath,
  ["node_modules/typescript/bin/tsc", "src/index.ts", ...declarations, "--outDir", "dist"],
  { stdio: "inherit" },
);

await writeCodeCaches(LIB);
