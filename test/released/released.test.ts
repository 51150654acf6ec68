// Files that a release made. They must open in every later one, so they are never regenerated.
import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { toBase64 } from "../../src/roughtime/bytes.ts";
import { derivePublicKey } from "../../src/roughtime/signature.ts";
import { readKeyFile } from "../../src/server/key-file.ts";
import { scratchFile } from "../support/cleanup.ts";
import { cli, step } from "../support/run.ts";

describe.each([
  ["1.0.0", "2026-12-21T12:52:23Z"],
  ["1.1.0", "2026-12-23T06:17:00Z"],
  ["1.2.0", "2026-12-23T20:22:35Z"],
])("from %s", (release, provenTime) => {
  const path = (name) => join(import.meta.dirname, release, name);
  const json = (name) => JSON.parse(readFileSync(path(name), "utf8"));

  it("the proof verifies against the server list", async () => {
    const { stdout } = await cli(
      "verify",
      path("proof.json"),
      "--servers",
      path("servers.json"),
      "--file",
      path("artifact.txt"),
      "--json",
    );
    expect(JSON.parse(stdout)).toMatchObject({ verdict: "valid", proven_time: provenTime });
  });

  it("the version is echoed whole", async () => {
    const { version } = json("proof.json");
    expect((await step("in", { version, params: { proof: false } })).output.version).toEqual(version);
  });

  it("the key file gives the listed key", () => {
    const copy = scratchFile(readFileSync(path("test-only.key")));
    chmodSync(copy, 0o600);
    expect(toBase64(derivePublicKey(readKeyFile(copy)))).toBe(json("servers.json").servers[0].publicKey);
  });
});

it.each(["1.1.0", "1.2.0"])(
  "from %s, an unverified version is echoed whole, and still shown as unverified",
  async (release) => {
    const version = JSON.parse(
      readFileSync(join(import.meta.dirname, release, "unverified-version.json"), "utf8"),
    );
    const { output } = await step("in", { version });
    expect(output.version).toEqual(version);
    expect(output.metadata).toContainEqual({ name: "verified", value: "false" });
  },
);
