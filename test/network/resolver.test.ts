import { Resolver } from "node:dns/promises";
import { setTimeout as delay } from "node:timers/promises";
import { expect, it, vi } from "vitest";
import { searchOrder } from "../../src/network/name-config.ts";
import { createResolver } from "../../src/network/resolver.ts";
import { later } from "../support/cleanup.ts";
import { nameServer } from "../support/dns.ts";

const IPV4 = [127, 0, 0, 7];
const IPV6 = [...Array(15).fill(0), 1];

async function resolverWith(answer, config = {}) {
  const { address, asked } = await nameServer(answer);
  const dns = new Resolver({ timeout: 60_000 });
  dns.setServers([address]);
  const { lookUp, close } = createResolver(
    () => ({ hostsFile: "", resolvConf: "", ...config }),
    () => dns,
  );
  later(close);
  return { lookUp, lookup: (host) => new Promise((heard) => lookUp(host, heard)), close, asked };
}

it.each([
  ["clock", "search a.test b.test.", "clock.a.test clock.b.test clock"],
  ["clock.test", "search a.test", "clock.test clock.test.a.test"],
  ["clock.test", "search a.test\noptions rotate ndots:5", "clock.test.a.test clock.test"],
  ["clock", "search a.test\ndomain b.test # comment\n;search c.test", "clock.b.test clock"],
  ["clock.", "search a.test", "clock"],
])("looks for %s under %j as %s", (host, resolvConf, order) => {
  expect(searchOrder(host, { hostsFile: "", resolvConf }).join(" ")).toBe(order);
});

it("takes the hosts file first", async () => {
  const { lookup, asked } = await resolverWith(() => null, {
    hostsFile: "::1 Clock.test\n# 127.0.0.3 clock.test\n127.0.0.2\tother clock.test\r\n",
  });
  expect(await lookup("clock.test")).toEqual(["::1", "127.0.0.2"]);
  expect(asked.size).toBe(0);
});

it("goes through the search domains", async () => {
  const { lookup, asked } = await resolverWith(
    (name, type) => (name === "clock.b.test" && type === "AAAA" ? IPV6 : name === "clock.b.test" ? [] : null),
    { resolvConf: "search a.test b.test" },
  );
  expect(await lookup("clock")).toEqual(["::1"]);
  expect([...asked]).toEqual(["clock.a.test", "clock.b.test"]);
});

it("does without an AAAA answer that never comes", async () => {
  const { lookup, close } = await resolverWith((_, type) => (type === "A" ? IPV4 : undefined));
  expect(await lookup("clock.test")).toEqual(["127.0.0.7"]);
  close();
});

it("asks again after a failure", async () => {
  let known = false;
  const { lookup } = await resolverWith((_, type) => (known && type === "A" ? IPV4 : null));
  expect(await lookup("clock.test")).toMatchObject({ code: "name-not-found" });
  known = true;
  expect(await lookup("clock.test")).toEqual(["127.0.0.7"]);
});

it("starts no other query once it is closed", async () => {
  const { lookUp, close, asked } = await resolverWith(() => undefined, { resolvConf: "search a.test" });
  const heard = vi.fn();
  lookUp("clock.test", heard);
  close();
  await delay(500);
  expect([asked.has("clock.test.a.test"), heard.mock.calls]).toEqual([false, []]);
});

it("does not wait for one search domain before it asks the next, and prefers the earlier", async () => {
  let release: (address: number[]) => void;
  const slow = new Promise((resolve) => {
    release = resolve;
  });
  const answer = (name, type) =>
    type === "AAAA" ? [] : { "clock.a.test": slow, clock: [127, 0, 0, 8] }[name];
  const { lookUp } = await resolverWith(answer, { resolvConf: "search a.test b.test" });
  const heard = [];
  lookUp("clock", (found) => heard.push(found));
  await expect.poll(() => heard, { timeout: 10_000 }).toEqual([["127.0.0.8"]]);
  release(IPV4);
  await expect.poll(() => heard.at(-1), { timeout: 10_000 }).toEqual(["127.0.0.7"]);
});

it("passes a missing name without waiting for its AAAA answer", async () => {
  const answer = (name, type) => (type === "A" ? (name === "clock.test" ? IPV4 : null) : undefined);
  const { lookup, close } = await resolverWith(answer, {
    resolvConf: "search a.test b.test c.test d.test\noptions ndots:5",
  });
  expect(await lookup("clock.test")).toEqual(["127.0.0.7"]);
  close();
});

it("tells of an AAAA answer that comes late", async () => {
  let release: (address: number[]) => void;
  const late = new Promise((resolve) => {
    release = resolve;
  });
  const { lookUp } = await resolverWith((_, type) => (type === "A" ? IPV4 : late));
  const heard = [];
  lookUp("clock.test", (found) => {
    heard.push(found);
    release(IPV6);
  });
  await expect.poll(() => heard, { timeout: 10_000 }).toEqual([["127.0.0.7"], ["127.0.0.7", "::1"]]);
});
