// The four promises of docs/trust.md, on the built steps, with seven servers.
import { networkInterfaces } from "node:os";
import { setTimeout as delay } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import { start } from "../../scripts/spawn.ts";
import { DAY, MILLISECOND, SECOND } from "../../src/time/instant.ts";
import { scratchFolder } from "../support/cleanup.ts";
import { nameServer, usingDns } from "../support/dns.ts";
import { hostClockOffBy, preloading, run } from "../support/run.ts";
import { clockOffBy, closedServer, entriesOf, servers, silentServer, udpServer } from "../support/servers.ts";

const DAY_MS = 86_400_000;
const LOOPBACK_6 = [...Array(15).fill(0), 1];
const hasIpv6 = Object.values(networkInterfaces())
  .flat()
  .some(({ address }) => address === "::1");

const several = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));
const liars = (count, more = {}) => servers(count, { name: "liar", now: clockOffBy(365n * DAY), ...more });
const named = ({ entry }, host) => ({
  entry: { ...entry, address: entry.address.replace(/.*:/, `${host}:`) },
});
const together = (...envs) => ({ NODE_OPTIONS: envs.map(({ NODE_OPTIONS }) => NODE_OPTIONS).join(" ") });

const noIpv4Route = preloading(`
  const { Socket } = require("node:dgram"), { connect } = Socket.prototype;
  Socket.prototype.connect = function (...args) {
    if (this.type === "udp6") return connect.apply(this, args);
    process.nextTick(() => this.emit("error", Object.assign(new Error(), { code: "ENETUNREACH" })));
  };`);
const lateIpv6 = () =>
  nameServer((_, type) => (type === "A" ? [127, 0, 0, 1] : delay(500).then(() => LOOPBACK_6)));

/** A timer whose checks share one cache file. */
function timer(list, keys = {}) {
  const source = { interval: "1h", roughtime_servers: entriesOf(list), ...keys };
  const TMPDIR = scratchFolder();
  return (env = {}, version = undefined) => run("check", { source, version }, { env: { TMPDIR, ...env } });
}

/** Servers that answer while `answers(index)` says so. */
const switched = (answers, options = (_) => ({})) =>
  several(7, (index) =>
    udpServer(({ reply, send }) => answers(index) && send(reply), { name: `s${index}`, ...options(index) }),
  );

async function expectTrueTime(expect, check) {
  const before = Date.now();
  const { code, stdout, stderr } = await check();
  expect(code, stderr).toBe(0);
  const time = Date.parse(JSON.parse(stdout).at(-1).time);
  expect(time).toBeGreaterThan(before - 4000);
  expect(time).toBeLessThan(Date.now() + 4000);
  return stderr;
}

it.concurrent("two liars whose wide spans touch the truth cannot put earliest in the future", async ({
  expect,
}) => {
  const list = [
    ...(await liars(2, { now: clockOffBy(12_500n * MILLISECOND), radius: 10n * SECOND })),
    ...(await servers(5, { delayMs: 400 })),
  ];
  // Whom it asks is random, so it measures until both liars are in the group.
  const program = `const { measure } = await import("${new URL("../../dist/index.js", import.meta.url)}");
    let clock;
    do clock = await measure({ servers: ${JSON.stringify(entriesOf(list))} });
    while (!clock.signers.includes("liar1") || !clock.signers.includes("liar2"));
    console.log(clock.now().earliest - Date.now());`;
  const { stdout, stderr } = await start(process.execPath, ["--input-type=module", "-e", program], {})
    .outcome;
  expect(Number.parseInt(stdout, 10), stderr).toBeLessThanOrEqual(0);
});

describe.concurrent("three quick liars among seven lose", () => {
  it("to four honest servers that are 2.5 s away", async ({ expect }) => {
    await expectTrueTime(expect, timer([...(await liars(3)), ...(await servers(4, { delayMs: 2500 }))]));
  });

  it("to four honest servers that lose their first packets", async ({ expect }) => {
    const lossy = await several(4, (number) =>
      udpServer(({ index, reply, send }) => index > 1 && send(reply), { name: `s${number}` }),
    );
    const entries = lossy.map(({ entry }) => ({ entry: { ...entry, version: 1 } }));
    await expectTrueTime(expect, timer([...(await liars(3)), ...entries]));
  });

  it.skipIf(!hasIpv6)(
    "on a worker with no IPv4 route, where the honest names' IPv6 addresses come late",
    async ({ expect }) => {
      const honest = (await servers(4, { host: "::1" })).map((each, index) => named(each, `s${index}.test.`));
      const check = timer([...(await liars(3, { host: "::1" })), ...honest]);
      const env = together(noIpv4Route, usingDns(await lateIpv6()));
      await expectTrueTime(expect, () => check(env));
    },
  );
});

it.concurrent("three honest servers outvote a liar, beside two silent ones and a name that gives SERVFAIL", async ({
  expect,
}) => {
  const silent = await several(2, (index) => silentServer(`silent${index}`));
  const list = [
    ...(await servers(3, { delayMs: 2000 })),
    ...(await liars(1)),
    ...silent,
    named(await closedServer(), "broken.test."),
  ];
  const env = usingDns(await nameServer(() => "SERVFAIL"));
  const check = timer(list);
  expect(await expectTrueTime(expect, () => check(env))).toContain("outvoted: liar1 (");
});

describe.concurrent("the fallback", () => {
  const keys = { roughtime_fallback: "host", roughtime_timeout: "2s", roughtime_cache: "1ms" };
  const dayAhead = hostClockOffBy(DAY_MS);
  const refusedFor = (words) => ({ code: 1, stdout: "", stderr: expect.stringMatching(words) });

  it("refuses a clock that an earlier check found wrong, until that clock is set right", async ({
    expect,
  }) => {
    let isUp = true;
    const check = timer(await switched(() => isUp), keys);
    expect((await check(dayAhead)).stderr).toMatch(/this host's clock is \w+ ahead/);
    isUp = false;
    const words =
      /does not apply, because the signed reply of s\d put the host's clock \w+ ahead at an earlier measurement/;
    expect(await check(dayAhead)).toMatchObject(refusedFor(words));
    expect(await check(hostClockOffBy(2 * DAY_MS))).toMatchObject(refusedFor(words));
    expect(await expectTrueTime(expect, check)).toContain("using the host's clock");
  });

  it("refuses a clock that only the probe found wrong", async ({ expect }) => {
    let answersLeft = 0;
    const check = timer(await switched(() => answersLeft-- > 0), keys);
    const version = { time: new Date(Date.now() + DAY_MS).toISOString() };
    expect((await check(dayAhead, version)).code).toBe(0);
    answersLeft = 1;
    expect(await check(dayAhead)).toMatchObject(
      refusedFor(/does not apply, because the signed reply of s\d puts/),
    );
    expect(await check(dayAhead)).toMatchObject(refusedFor(/at an earlier measurement/));
  });

  it("is not barred by a liar that was outvoted", async ({ expect }) => {
    let isUp = true;
    const list = await switched(
      (index) => isUp && index < 4,
      (index) => (index === 0 ? { now: clockOffBy(DAY) } : {}),
    );
    // With the host an hour out, everyone is asked, and so the liar is heard.
    const check = timer(list, keys);
    expect((await check(hostClockOffBy(-3_600_000))).stderr).toContain("outvoted: s0");
    isUp = false;
    expect(await expectTrueTime(expect, check)).toContain("using the host's clock");
  });
});

describe.concurrent("after one failed measurement, the next check passes", () => {
  it.skipIf(!hasIpv6).for([
    ["is closed", { NODE_OPTIONS: "" }],
    ["has no route", noIpv4Route],
  ])("where each name's first address %s", async ([, network], { expect }) => {
    const state = { isUp: false };
    const list = await several(7, async (index) => {
      const answer = ({ reply, send }) => state.isUp && send(reply);
      return named(await udpServer(answer, { name: `s${index}`, host: "::1" }), `s${index}.test.`);
    });
    const env = together(network, usingDns(await lateIpv6()));
    const check = timer(list, { roughtime_timeout: "3s" });
    expect((await check(env)).code).toBe(1);
    state.isUp = true;
    await expectTrueTime(expect, () => check(env));
  });
});

it.concurrent("two servers that answer and five that are dead get a few requests a check, and a third is soon found", async ({
  expect,
}) => {
  const alive = new Set([0, 1]);
  const list = await switched((index) => alive.has(index));
  const sent = () => list.reduce((sum, { received }) => sum + received.length, 0);
  const check = timer(list, { roughtime_timeout: "2s" });
  const threeChecks = async () => [(await check()).code, (await check()).code, (await check()).code];
  await check();
  const before = sent();
  expect(await threeChecks()).toEqual([1, 1, 1]);
  expect(sent() - before).toBe(3 + 3 + 7);
  alive.add(6);
  expect((await threeChecks()).at(-1)).toBe(0);
});
