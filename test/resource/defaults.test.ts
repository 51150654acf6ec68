import { describe, expect, it } from "vitest";
import { readDefaults } from "../../src/resource/defaults.ts";
import { parseSource } from "../../src/resource/source.ts";
import { SECOND } from "../../src/time/instant.ts";
import { scratchFile, scratchFolder } from "../support/cleanup.ts";
import { expectRefusal, preloading, run, serve, step } from "../support/run.ts";

const fileOf = (value) =>
  scratchFile(typeof value === "string" ? value : JSON.stringify(value), "defaults.json");

it("lie under a source key by key, in any letter case", () => {
  const defaults = readDefaults(
    fileOf({
      Roughtime_Timeout: "20s",
      roughtime_quorum: 5,
      roughtime_fallback: "host",
      roughtime_cache: null,
    }),
  );
  expect(parseSource({ ROUGHTIME_QUORUM: 2, roughtime_fallback: null }, defaults)).toMatchObject({
    clock: { timeout: 20n * SECOND, quorum: 2 },
    fallback: "host",
    cache: 900n * SECOND,
  });
});

it("are none without the file", () => expect(readDefaults(`${scratchFolder()}/defaults.json`)).toEqual({}));

it.each([
  [{ location: "UTC" }, /defaults\.json" has the key "location"\. It may set only roughtime_servers/],
  [{ roughtime_qourum: 2 }, /defaults\.json" has the key "roughtime_qourum"/],
  [
    { roughtime_timeout: 20 },
    /defaults\.json"\.roughtime_timeout: got the number 20\. Write a number with a unit/,
  ],
  [[], /defaults\.json": got an empty list\. Write one JSON object/],
  ["roughtime_quorum: 2", /defaults\.json" is not JSON/],
])("the bad defaults %j are refused, with the cause", (value, message) =>
  expect(() => readDefaults(fileOf(value))).toThrow(message),
);

describe("in a built step", () => {
  /** An environment in which the system's file is one of ours. */
  const withDefaults = (value) => ({
    env: preloading(`
      const fs = require("node:fs");
      for (const name of ["existsSync", "openSync"]) {
        const real = fs[name];
        fs[name] = (path, ...rest) =>
          real(path === "/etc/roughtime/defaults.json" ? ${JSON.stringify(fileOf(value))} : path, ...rest);
      }`),
  });

  it("name the servers", async () => {
    const { list } = await serve();
    const { output } = await step("check", { source: {} }, withDefaults({ roughtime_servers: list }));
    expect(output).toHaveLength(1);
  });

  it.each([
    [{}, "roughtime_quorum in /etc/roughtime/defaults.json is 5"],
    [{ roughtime_quorum: 4 }, "roughtime_quorum is 4"],
  ])("are named for a quorum only if it is theirs: %j", async (source, message) =>
    expectRefusal(await run("check", { source }, withDefaults({ roughtime_quorum: 5 })), message),
  );

  it("are named in a complaint about their list", async () =>
    expectRefusal(
      await run("check", { source: {} }, withDefaults({ roughtime_servers: [] })),
      '"/etc/roughtime/defaults.json".roughtime_servers: got an empty list',
    ));
});
