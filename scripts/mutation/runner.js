// Runs the tests for Stryker in its own process. Its vitest runner starts a thread and loads every module again for
// each mutant, which takes far longer than these tests do.
import { pathToFileURL } from "node:url";
import { declareValuePlugin, PluginKind } from "@stryker-mutator/api/plugin";
import { TestStatus, toMutantRunResult } from "@stryker-mutator/api/test-runner";
import { build } from "esbuild";
import fc from "fast-check";
import { globSync } from "tinyglobby";

/** Tests that run in virtual time, with no socket and no other process. */
const TESTS = [
  "test/clock/*.test.ts",
  "test/resource/{edge,fallback,watch}.test.ts",
  "test/resource/gate/{looking,ruling,waiting}.test.ts",
];
const BUNDLE = `tests-${process.pid}.mjs`;

/** What Stryker's instrumented code reads and writes. */
const stryker = {};
globalThis.__stryker__ = stryker;
let [loads, tests] = [0, undefined];

async function init() {
  fc.configureGlobal({ seed: 10049, endOnFailure: true });
  const imports = globSync(TESTS)
    .sort()
    .map((path) => `await import("./${path}");`);
  await build({
    stdin: { contents: `${imports.join("")} export { tests } from "vitest";`, resolveDir: "." },
    alias: { vitest: "./scripts/mutation/collect.js" },
    absWorkingDir: process.cwd(),
    packages: "external",
    bundle: true,
    format: "esm",
    platform: "node",
    outfile: BUNDLE,
  });
}

async function load() {
  ({ tests } = await import(`${pathToFileURL(BUNDLE)}?${loads++}`));
}

/** Stops at the first failure. */
async function runTests(ids) {
  const results = [];
  for (const { id, name, run } of tests.filter((test) => ids?.includes(test.id) ?? true)) {
    const start = performance.now();
    stryker.currentTestId = id;
    try {
      await run();
      results.push({ id, name, status: TestStatus.Success, timeSpentMs: performance.now() - start });
    } catch (error) {
      results.push({ id, name, status: TestStatus.Failed, timeSpentMs: 0, failureMessage: String(error) });
      break;
    }
  }
  return { status: "complete", tests: results };
}

async function dryRun() {
  await load();
  return { ...(await runTests()), mutantCoverage: stryker.mutantCoverage };
}

async function mutantRun({
  activeMutant: { id },
  mutantActivation,
  reloadEnvironment,
  testFilter,
  hitLimit,
}) {
  Object.assign(stryker, {
    activeMutant: mutantActivation === "static" ? id : undefined,
    hitCount: 0,
    hitLimit,
  });
  try {
    if (reloadEnvironment || tests === undefined) await load();
  } catch (error) {
    tests = undefined;
    return { status: "killed", killedBy: [], nrOfTests: 0, failureMessage: String(error) };
  }
  stryker.activeMutant = id;
  return toMutantRunResult(await runTests(testFilter));
}

const capabilities = () => ({ reloadEnvironment: true });

export const strykerPlugins = [
  declareValuePlugin(PluginKind.TestRunner, "in-process", { capabilities, init, dryRun, mutantRun }),
];
