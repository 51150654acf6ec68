import { join } from "node:path";
import { expect, it } from "vitest";
import { succeed } from "../../scripts/spawn.ts";
import { ROOT } from "../support/data.ts";

it.each([
  ["this Node", process.version, "used"],
  ["another Node", `${process.version}-other`, "not read"],
])("the code cache, under %s (%s), is %s", async (_, version, outcome) => {
  const script = `
    Object.defineProperty(process, "version", { value: "${version}" });
    const { load, loaded } = require(${JSON.stringify(join(ROOT, "assets/lib/load.js"))});
    load("measurement");
    console.log({ false: "used", true: "rejected", undefined: "not read" }[loaded.get("measurement").script.cachedDataRejected]);`;
  expect((await succeed(process.execPath, ["-e", script], { env: {} })).stdout.trim()).toBe(outcome);
});
