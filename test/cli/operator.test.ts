import { chmodSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { WIRES } from "../../src/roughtime/wire.ts";
import { DAY, HOUR } from "../../src/time/instant.ts";
import { scratchFile, scratchFolder } from "../support/cleanup.ts";
import { hasRecordings, RECORDINGS } from "../support/data.ts";
import { cli, expectRefusal, preloading, run, serve, step } from "../support/run.ts";
import { clockOffBy, closedServer, entriesOf, server, servers } from "../support/servers.ts";

const listOf = (list) => scratchFile(entriesOf(list));

describe("usage", () => {
  it.each(["check", "in", "out", "now", "next", "verify", "keygen", "serve"])(
    "%s has --help",
    async (command) => {
      expect(await cli(command, "--help")).toMatchObject({
        code: 0,
        stdout: expect.stringContaining(`Usage: roughtime-resource ${command}`),
      });
    },
  );

  it.each([
    ["", "Usage:"],
    ["nwo", "Did you mean now?"],
    ["in", "missing required argument"],
    ["serve", "--key"],
    ["now --quorum many", "a whole number"],
    ["now --max-skew 10", "needs a unit"],
    ["now --address 127.0.0.1:1", "must be given together"],
    ["now --servers a --address 127.0.0.1:1", "cannot be used with"],
    ["next file --from soon", "Write a date"],
  ])("%j is wrong usage, and exits 2", async (line, message) => {
    expect(await cli(...line.split(" ").filter(Boolean))).toEqual({
      code: 2,
      stdout: "",
      stderr: expect.stringContaining(message),
    });
  });

  it("runs the three steps", async () => {
    const request = { source: { roughtime_servers: entriesOf(await servers(1)) } };
    const outputs = await Promise.all(
      [["check"], ["in", scratchFolder()], ["out", scratchFolder()]].map((args) =>
        run("roughtime-resource", request, { args }),
      ),
    );
    const [[checked], got, put] = outputs.map(({ stdout }) => JSON.parse(stdout));
    expect([checked, got.version, put.version]).toEqual(Array(3).fill({ time: expect.stringMatching(/Z$/) }));
  });
});

describe("now", () => {
  it("shows a row for every server, then the time and the skew, with no wait for a closed port", async () => {
    const list = listOf([
      ...(await servers(2)),
      await server({ name: "old", wires: [WIRES.draft11] }),
      await closedServer(),
    ]);
    const { code, stdout } = await cli("now", "--servers", list, "--timeout", "1h");
    expect(code).toBe(0);
    expect(stdout).toMatch(
      /^server +format +time +radius +round trip +verdict\ns1 +RFC 10049 +20\S+ \S+ UTC +±3s +\S+ +agrees\n/,
    );
    expect(stdout).toMatch(
      /\nold +draft 11 .*\nclosed +- .* port closed .*\n\ntime {2}.*agreed by 3 of 4\nhost {2}.*within the uncertainty\n$/,
    );
  });

  it("prints the list in use, whole, and asks nobody", async () => {
    const list = await servers(1);
    const entries = [{ ...list[0].entry, operator: "us", note: "kept" }];
    const env = { ROUGHTIME_SERVERS: scratchFile(entries) };
    const { code, stdout } = await run("roughtime-resource", "", { args: ["now", "--list"], env });
    expect([code, JSON.parse(stdout), list[0].requests()]).toEqual([0, entries, 0]);
  });

  it("tries the smaller request when the larger is too long to send", async () => {
    const { entry } = await server();
    const env = preloading(`
      const { Socket } = require("node:dgram"), send = Socket.prototype.send;
      Socket.prototype.send = function (packet, done) {
        if (packet.length > 1024) done(Object.assign(new Error(), { code: "EMSGSIZE" }));
        else send.call(this, packet, done);
      };`);
    const args = ["now", "--servers", scratchFile([{ ...entry, protocol: "udp", version: 1 }])];
    expect((await run("roughtime-resource", "", { args, env })).stdout).toContain("agreed by 1 of 1");
  });

  it("exits 3 for skew only when it is given a limit", async () => {
    const { entry } = await server({ now: clockOffBy(HOUR) });
    const now = (...flags) =>
      cli("now", "--address", entry.address, "--public-key", entry.public_key, "--json", ...flags);
    const [plain, strict, lax] = [await now(), await now("--max-skew", "10s"), await now("--max-skew", "2h")];
    expect([plain.code, strict.code, lax.code]).toEqual([0, 3, 0]);
    expect(JSON.parse(strict.stdout).host_skew_seconds).toBeCloseTo(-3600, -1);
  });

  it("exits 1 without a quorum", async () => {
    const { code, stdout, stderr } = await cli(
      "now",
      "--servers",
      listOf([await closedServer()]),
      "--timeout",
      "1s",
      "--json",
    );
    expect([code, JSON.parse(stdout), stderr]).toMatchObject([
      1,
      { time: null, servers: [{ verdict: "port-closed" }] },
      expect.stringContaining("What to try"),
    ]);
  });

  it("saves a lie as a report that verify confirms, and never replaces it with an honest chain", async () => {
    const honest = await servers(3);
    const list = listOf([...honest, await server({ name: "liar", now: clockOffBy(DAY) })]);
    const report = join(scratchFolder(), "report.json");
    expect(await cli("now", "--servers", list, "--proof", report)).toMatchObject({
      code: 3,
      stdout: expect.stringMatching(/liar .* disagrees: \w+ ahead/),
    });
    expect((await cli("now", "--servers", listOf(honest), "--proof", report)).code).toBe(0);
    expect(await cli("verify", report, "--servers", list)).toMatchObject({
      code: 3,
      stdout: expect.stringContaining("response 4 (liar) contradicts response 5 (s1)"),
    });
  });

  it("keeps every file that a report replaces", async () => {
    const list = listOf([await server(), await server({ now: clockOffBy(DAY) })]);
    const report = scratchFile("precious");
    const read = (suffix) => readFileSync(report + suffix, "utf8");
    const { stderr } = await cli("now", "--servers", list, "--proof", report);
    const first = read("");
    await cli("now", "--servers", list, "--proof", report);
    expect(stderr).toMatch(/the earlier file is kept beside it, as "file\.1"\n.*showing a contradiction/);
    expect([read(".1"), read(".2")]).toEqual(["precious", first]);
    expect(read("")).not.toBe(first);
  });

  it("fails if the report cannot be written, but still exits 3 for dissent", async () => {
    const honest = await servers(3);
    const liar = await server({ now: clockOffBy(DAY) });
    const now = (list) => cli("now", "--servers", listOf(list), "--proof", scratchFolder());
    const stderr = expect.stringMatching(/cannot write .*: it is a folder/);
    const outcomes = [await now(honest), await now([...honest, liar])];
    expect(outcomes).toMatchObject([
      { code: 1, stderr },
      { code: 3, stderr },
    ]);
    expect(outcomes[1].stderr).not.toContain("--proof FILE saves");
  });
});

describe.skipIf(!hasRecordings)("verify, on published reports", () => {
  it("names the two pairs of erratum 9238", async () => {
    const { code, stdout } = await cli("verify", join(RECORDINGS, "report-erratum-9238.json"), "--json");
    const pairs = JSON.parse(stdout).contradictions.map(
      ({ earlier, later }) => `${earlier.position}-${later.position}`,
    );
    expect([code, pairs]).toEqual([3, ["1-3", "2-3"]]);
  });

  it("rejects the RFC's appendix B, and says why", async () => {
    expectRefusal(
      await cli("verify", join(RECORDINGS, "report-appendix-b.json")),
      "claims version 1 but is signed with the drafts' context strings",
    );
  });
});

describe("keygen and serve", () => {
  it("serves the list that it prints, on UDP and TCP, and stops cleanly on SIGTERM", async () => {
    const { list, key, publicKey, child, outcome } = await serve();
    expect([statSync(key).mode & 0o777, list.servers[0].publicKey]).toEqual([0o600, publicKey]);
    for (const address of list.servers[0].addresses) {
      const { stderr } = await step("out", {
        source: { debug: true, roughtime_servers: [{ ...list.servers[0], addresses: [address] }] },
      });
      expect(stderr).toMatch(new RegExp(`${address.protocol} .* in RFC 10049`));
    }
    child.kill("SIGTERM");
    expect(await outcome).toEqual({ code: 0, stdout: `${JSON.stringify(list)}\n`, stderr: "" });
  });

  it("never overwrites a file", async () => {
    const path = scratchFile("precious");
    expectRefusal(await cli("keygen", path), "A key is never overwritten");
    expect(readFileSync(path, "utf8")).toBe("precious");
  });

  it("refuses a port in use, a key that others can read, and a file that is no key", async () => {
    const { key, port, publicKey } = await serve();
    const again = (path) => cli("serve", "--key", path, "--listen", `127.0.0.1:${port}`);
    expectRefusal(await again(key), "the port is in use");
    chmodSync(key, 0o640);
    expectRefusal(await again(key), /mode 640.*chmod 600/);
    const wrong = scratchFile(publicKey);
    chmodSync(wrong, 0o600);
    expectRefusal(await again(wrong), "not an unencrypted Ed25519 private key");
  });
});
