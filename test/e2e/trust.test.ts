// Operators, wide dissenters and outages, on the built steps.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { DAY, SECOND } from "../../src/time/instant.ts";
import { scratchFile, scratchFolder } from "../support/cleanup.ts";
import { cli, expectRefusal, run, step } from "../support/run.ts";
import { clockOffBy, entriesOf, server, servers, udpServer } from "../support/servers.ts";

const put = (source) => run("out", { source }, { args: [scratchFolder()] });

it("refuses three liars whom four wide replies rule out", async () => {
  const list = [
    ...(await servers(3, { name: "liar", now: clockOffBy(365n * DAY) })),
    ...(await servers(4, { radius: 11n * SECOND })),
  ];
  expectRefusal(
    await put({ roughtime_servers: entriesOf(list) }),
    /3 votes for one time, and 4 against it[\s\S]*s1 +disagrees: .*radius too wide: ±11s/,
  );
});

it("gives an operator's two keys one vote", async () => {
  const twins = entriesOf(await servers(2, { now: clockOffBy(DAY) })).map((entry) => ({
    ...entry,
    operator: "a",
  }));
  const roughtime_servers = [...twins, (await server()).entry];
  expectRefusal(await put({ roughtime_servers }), "1 of 2 operators gave a time that agrees, and 2 must");
});

it("makes a proof that outlives two of its signers, and never asks a retired key", async () => {
  const [old, ...list] = await servers(8);
  const entries = [{ ...old.entry, retired: "2026-01-01" }, ...entriesOf(list)];
  const request = {
    source: { roughtime_servers: entries },
    version: { time: "2026-01-01T00:00:00Z" },
    params: { proof: true },
  };
  const proof = join((await step("in", request)).folder, "proof.json");
  const [first, second] = JSON.parse(readFileSync(proof, "utf8")).responses.map(({ publicKey }) => publicKey);
  const rest = entries.filter(({ public_key }) => ![first, second].includes(public_key));
  expect([(await cli("verify", proof, "--servers", scratchFile(rest))).code, old.requests()]).toEqual([0, 0]);
});

it("tells a signer that had retired from one that is not listed", async () => {
  const [kept, old, stranger] = entriesOf(await servers(3));
  const request = {
    source: { roughtime_servers: [kept, old, stranger], roughtime_quorum: 3 },
    version: { time: "2026-01-01T00:00:00Z" },
    params: { proof: true },
  };
  const proof = join((await step("in", request)).folder, "proof.json");
  const list = scratchFile([kept, { ...old, retired: "2026-01-01" }]);
  const { stdout } = await cli("verify", proof, "--servers", list, "--quorum", "1");
  expect(stdout).toMatch(new RegExp(`${old.name} .* retired before it signed`));
  expect(stdout.match(/not in the trusted list/g)).toHaveLength(2);
});

it("warns when retired keys would keep a new proof from verifying", async () => {
  const entries = entriesOf(await servers(4)).map((entry, index) =>
    index < 2 ? entry : { ...entry, retired: "2026-01-01" },
  );
  const request = {
    source: { roughtime_servers: entries },
    version: { time: "2026-01-01T00:00:00Z" },
    params: { proof: true },
  };
  expect((await step("in", request)).stderr).toContain("Verify it with --quorum 2");
});

it("calls a radius of 136 years unsynchronised, and does not offer to raise the limit", async () => {
  const outcome = await put({
    roughtime_servers: entriesOf([await server({ radius: 0xffff_ffffn * SECOND })]),
  });
  expectRefusal(outcome, /the server is unsynchronised[\s\S]*does not know the time/);
  expect(outcome.stderr).not.toContain("Raise");
});

describe.concurrent("in an outage", () => {
  async function blocked(more = {}) {
    const firewall = { isOpen: false };
    const behind = (_, index) =>
      udpServer(({ reply, send }) => firewall.isOpen && send(reply), { name: `s${index}` });
    const list = await Promise.all(Array.from({ length: 5 }, behind));
    const source = { interval: "1h", roughtime_timeout: "2s", roughtime_servers: entriesOf(list), ...more };
    const env = { TMPDIR: scratchFolder() };
    const check = async (version?) => {
      for (const { received } of list) received.length = 0;
      const outcome = await run("check", { source, version }, { env });
      return { ...outcome, asked: list.map(({ received }) => received.length) };
    };
    return { firewall, check };
  }

  it("later checks probe three servers in turn, explain, and recover at once", async ({ expect }) => {
    const { firewall, check } = await blocked();
    expect((await check()).asked).not.toContain(0);
    const probe = await check();
    expect([probe.code, probe.asked]).toEqual([1, [1, 1, 1, 0, 0]]);
    expect(probe.stderr).toMatch(
      /only tested[\s\S]*s0 +no reply[\s\S]*s4 +not asked this time[\s\S]*allow outbound UDP/,
    );
    expect((await check()).asked).toEqual([1, 0, 0, 1, 1]);
    firewall.isOpen = true;
    expect(JSON.parse((await check()).stdout)).toHaveLength(1);
  });

  it("the fallback probes while it is idle, and measures in full before a version", async ({ expect }) => {
    const { check } = await blocked({ roughtime_fallback: "host" });
    const [version] = JSON.parse((await check()).stdout);
    expect(await check(version)).toMatchObject({ code: 0, asked: [1, 1, 1, 0, 0] });
    const due = await check({ time: "2020-01-01T00:00:00Z" });
    expect([JSON.parse(due.stdout).length, due.asked.includes(0)]).toEqual([2, false]);
  });
});
