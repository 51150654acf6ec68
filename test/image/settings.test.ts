import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { start } from "../../scripts/spawn.ts";
import { scratchFile, scratchFolder } from "../support/cleanup.ts";
import { ROOT } from "../support/data.ts";
import nobody from "../support/nobody.json" with { type: "json" };
import { expectRefusal } from "../support/run.ts";

async function settings(...args) {
  const folder = scratchFolder();
  const command = ["--import", "tsx", "scripts/image/settings.ts", folder, ...args];
  return { folder, ...(await start(process.execPath, command, { cwd: ROOT }).outcome) };
}

it("puts a server list and defaults in /etc/roughtime, as UTF-8", async () => {
  const defaults = '{"roughtime_quorum": 1}';
  const { folder, code, stderr } = await settings(
    ...["--servers", scratchFile(nobody)],
    `--defaults=${scratchFile(Buffer.from(`\ufeff${defaults}`, "utf16le"))}`,
  );
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  const read = (name) => readFileSync(join(folder, "etc/roughtime", name), "utf8");
  expect([read("servers.json"), read("defaults.json")]).toEqual([JSON.stringify(nobody), defaults]);
});

it.each([
  [
    "a list with a bad key",
    { servers: [{ address: "127.0.0.1:1", public_key: "AQ==" }] },
    /servers\.json.*key/,
  ],
  ["an empty list", { servers: [] }, /servers\.json/],
  ["a key that is not a roughtime_ one", { defaults: { location: "UTC" } }, /defaults\.json.*"location"/],
  ["a bad value", { defaults: { roughtime_timeout: 20 } }, /defaults\.json.*roughtime_timeout/],
  [
    "a quorum above the list",
    { servers: nobody, defaults: { roughtime_quorum: 2 } },
    /roughtime_quorum is 2/,
  ],
  ["a quorum above the built-in list", { defaults: { roughtime_quorum: 60 } }, /roughtime_quorum is 60/],
  [
    "a bad list in the defaults",
    { defaults: { roughtime_servers: [] } },
    /defaults\.json.*roughtime_servers/,
  ],
  ["two lists", { servers: nobody, defaults: { roughtime_servers: nobody } }, /would never be used/],
])("refuses %s, and writes nothing", async (_, files, message) => {
  const args = Object.entries(files).flatMap(([flag, value]) => [
    `--${flag}`,
    scratchFile(value, `${flag}.json`),
  ]);
  const outcome = await settings(...args);
  expectRefusal(outcome, message);
  expect(readdirSync(outcome.folder)).toEqual([]);
});

it.each([
  [["--servers", "missing.json"], /cannot read "missing.json": there is no such file/],
  [["--defaults"], /--defaults.*missing/],
  [["--servers=a", "--servers=b"], /--servers is given twice/],
])("refuses the bad arguments %j, and names the cause", async (args, message) => {
  expectRefusal(await settings(...args), message);
});
