import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { scratchFile, scratchFolder } from "../support/cleanup.ts";
import { stockRows } from "../support/data.ts";
import { cli, expectRefusal, metadataOf, run, step } from "../support/run.ts";
import { clockFrom, closedServer, entriesOf, servers } from "../support/servers.ts";

const filesIn = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "utf8")]));
const roughtime_servers = entriesOf(await servers(4, { now: clockFrom("2041-06-01T12:00:00Z") }));

describe("in", () => {
  it.each(stockRows("get-files"))(
    "writes stock's files for $time, with no server list at all",
    async ({ time, timestamp, epoch }) => {
      const request = { source: { location: "Asia/Tokyo" }, version: { time, extra: "kept" } };
      const folder = join(scratchFolder(), "new/folder");
      const { output } = await step("in", request, {
        args: [folder],
        env: { ROUGHTIME_SERVERS: "/no/such/list" },
      });
      expect(filesIn(folder)).toEqual({
        timestamp,
        epoch,
        rfc3339: time,
        input: `${JSON.stringify(request)}\n`,
      });
      expect([output.version, metadataOf(output)]).toEqual([request.version, { timestamp, epoch }]);
    },
  );

  it("writes formats in the location, else in the version's offset", async () => {
    const request = {
      version: { time: "2027-01-03T23:30:00-05:00" },
      params: { formats: { tag: "%Y%m%d-%H%M", "week.txt": "%G-W%V" } },
    };
    expect(filesIn((await step("in", request)).folder)).toMatchObject({
      tag: "20270103-2330",
      "week.txt": "2026-W53",
    });
    const { folder, output } = await step("in", { ...request, source: { location: "Europe/Berlin" } });
    expect(filesIn(folder)).toMatchObject({ tag: "20270104-0530", "week.txt": "2027-W01" });
    expect(Object.keys(metadataOf(output))).toEqual(["timestamp", "epoch", "tag"]);
  });

  it("writes nothing if a format is refused", async () => {
    const folder = scratchFolder();
    const request = { version: { time: "2027-01-01T00:00:00Z" }, params: { formats: { day: "YYYY-MM-DD" } } };
    expectRefusal(await run("in", request, { args: [folder] }), 'params.formats.day: got "YYYY-MM-DD"');
    expect(readdirSync(folder)).toEqual([]);
  });

  it("uses the verified time when it has no version", async () => {
    const { output, folder } = await step("in", { source: { roughtime_servers } });
    expect([output.version.time, filesIn(folder).timestamp]).toEqual([
      expect.stringMatching(/^2041-06-01T12:0/),
      expect.stringMatching(/^2041-06-01 12:0/),
    ]);
  });
});

it("out emits the verified time, and how it knows", async () => {
  const { output } = await step("out", { source: { location: "America/New_York", roughtime_servers } });
  expect(output.version).toEqual({ time: expect.stringMatching(/^2041-06-01T08:0.*-04:00$/) });
  expect(metadataOf(output)).toEqual({
    verified: "true",
    uncertainty: expect.stringMatching(/^3(\.\d)?s$/),
    servers: expect.stringMatching(/^s\d, s\d, s\d/),
    host_skew: expect.stringMatching(/^\d+d\w* behind$/),
  });
});

it("a version from the host's clock stays marked through the get that follows", async () => {
  const source = {
    roughtime_fallback: "host",
    roughtime_timeout: "1s",
    roughtime_servers: entriesOf([await closedServer()]),
  };
  const { version } = (await step("out", { source })).output;
  expect(version).toEqual({ time: expect.any(String), verified: "false" });
  const gets = [{ version }, { version, params: { formats: { verified: "%Y" } } }, {}];
  for (const { output } of await Promise.all(gets.map((get) => step("in", { source, ...get })))) {
    expect(output.version.verified).toBe("false");
    expect(output.metadata.filter(({ name }) => name === "verified")).toEqual([
      { name: "verified", value: "false" },
    ]);
  }
});

describe("stamps and proofs", () => {
  const source = { roughtime_servers };
  const list = scratchFile(roughtime_servers);
  const artifact = Buffer.alloc(3_000_001, "artifact");
  const build = scratchFolder();
  mkdirSync(join(build, "dist"));
  writeFileSync(join(build, "dist/app-1.2.tgz"), artifact);
  writeFileSync(join(build, "dist/[notes].txt"), "");
  symlinkSync(list, join(build, "escape.json"));
  symlinkSync(join(list, ".."), join(build, "outside"));
  const put = (stamp) => run("out", { source, params: { stamp } }, { args: [build] });

  it("takes an artifact from a put, through a get, to an offline check", async () => {
    const { version } = JSON.parse((await put("dist/app-*.tgz")).stdout);
    expect(version.sha512).toBe(createHash("sha512").update(artifact).digest("hex"));
    const proof = join((await step("in", { source, version })).folder, "proof.json");
    const signers = JSON.parse(readFileSync(proof, "utf8")).responses.map(({ publicKey }) => publicKey);
    // A quorum signs twice. The fourth server is a spare, which a busy machine may leave out.
    expect(new Set(signers.filter((key, index) => signers.indexOf(key) < index)).size).toBeGreaterThanOrEqual(
      3,
    );

    const verified = await cli(
      "verify",
      proof,
      "--servers",
      list,
      "--file",
      join(build, "dist/app-1.2.tgz"),
      "--json",
    );
    expect(JSON.parse(verified.stdout)).toMatchObject({
      verdict: "valid",
      claimed_time: version.time,
      proven_time: expect.stringMatching(/^2041-06-01T12:0/),
    });
    expectRefusal(
      await cli("verify", proof, "--servers", list, "--file", list),
      "not the one that was stamped",
    );
    expectRefusal(await cli("verify", proof), "signed by 0 keys from the trusted list");
  });

  it("takes a file's own name before a glob", async () => {
    expect(JSON.parse((await put("dist/[notes].txt")).stdout).version.sha512).toMatch(/^cf83e1357eef/);
  });

  it.each([
    ["dist/*", "It matches 2 files"],
    ["dist/*.zip", "No file in"],
    ["dist", "not a regular file"],
    ["../*", "out of the build's folder"],
    [list, "out of the build's folder"],
    ["escape.json", "out of the build's folder"],
    ["outside/f*", "out of the build's folder"],
    [7, "params.stamp: got the number 7"],
  ])("stamps only one regular file in the build (%#)", async (stamp, message) =>
    expectRefusal(await put(stamp), message),
  );

  it("proves any version on request, and none when told not to", async () => {
    const version = { time: "2030-01-01T00:00:00Z" };
    expect(readdirSync((await step("in", { source, version, params: { proof: "yes" } })).folder)).toContain(
      "proof.json",
    );
    expect(
      readdirSync(
        (await step("in", { version: { ...version, sha512: "00" }, params: { proof: false } })).folder,
      ),
    ).not.toContain("proof.json");
  });

  it("proves no version from the future, and nothing by the host's clock", async () => {
    const get = (given, time) =>
      run("in", { source: given, version: { time }, params: { proof: true } }, { args: [scratchFolder()] });
    expectRefusal(await get(source, "2041-06-02T00:00:00Z"), /later than the servers' time.*get_params/);
    const offline = {
      roughtime_fallback: "host",
      roughtime_timeout: "1s",
      roughtime_servers: entriesOf([await closedServer()]),
    };
    expectRefusal(
      await get(offline, "2020-01-01T00:00:00Z"),
      /A proof cannot rest on the host's clock.*get_params/,
    );
  });
});
