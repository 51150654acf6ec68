// Who signs a proof, in virtual time.
import { expect, it } from "vitest";
import { seedDice } from "../../scripts/simulation/dice.ts";
import { simulate } from "../../scripts/simulation/driver.ts";
import { Machine } from "../../scripts/simulation/machine.ts";
import { ELEVEN, serverList } from "../../scripts/simulation/scenario.ts";
import { proofChain } from "../../src/clock/chaining.ts";
import { measurement } from "../../src/clock/measurement.ts";
import { DAY, MILLISECOND, SECOND } from "../../src/time/instant.ts";
import { inlineList } from "../../src/trust/settings.ts";
import { trustOf } from "../../src/trust/trust.ts";

/** s1 and s2 agree first. Then `changes` befall the servers, by name. */
function signing(count: number, changes = {}, { traits = {}, behindProxy = false } = {}) {
  const servers = Array.from({ length: count }, (_, index) => {
    const name = `s${index + 1}`;
    return {
      name,
      operator: changes[name]?.operator,
      radius: 3n * SECOND,
      roundTrip: 50n * MILLISECOND,
      ...traits,
    };
  });
  const world = { scenario: { servers, behindProxy }, dice: seedDice(1), machine: new Machine(ELEVEN, 0n) };
  const trust = trustOf({ list: inlineList("list", serverList({ servers })), quorum: 2 }, "quorum");
  const askLast = servers.slice(2).map(({ name }) => name);
  const verdict = simulate(measurement(trust, { askLast }), world).result;
  const scenario = {
    behindProxy,
    servers: servers.map((server) => ({ ...server, ...changes[server.name] })),
  };
  const { result, began, ended } = simulate(proofChain(trust, verdict, new Uint8Array()), {
    ...world,
    scenario,
  });
  return { order: result.map(({ route }) => route.server.name).join(" "), took: ended.truth - began.truth };
}

const silent = { defect: "silent" };

it.each([
  ["takes two spares, and runs twice", 7, {}, "s1 s2 s3 s4 s1 s2 s3 s4"],
  ["takes what spares there are", 3, {}, "s1 s2 s3 s1 s2 s3"],
  ["replaces a server that has gone down", 7, { s1: { defect: "closed" } }, "s2 s3 s4 s5 s2 s3 s4 s5"],
  ["leaves out a server that has started to lie", 4, { s2: { lie: DAY } }, "s1 s3 s4 s1 s3 s4"],
  ["passes over a slow spare", 4, { s3: { roundTrip: SECOND } }, "s1 s2 s4 s1 s2 s4"],
  ["waits for a slow server that it needs", 2, { s2: { roundTrip: 2n * SECOND } }, "s1 s2 s1 s2"],
  [
    "comes back to a slow server if its stand-in is down",
    3,
    { s2: { roundTrip: 1500n * MILLISECOND }, s3: silent },
    "s1 s2 s1 s2",
  ],
  ["takes one key of an operator", 4, { s1: { operator: "a" }, s3: { operator: "a" } }, "s1 s2 s4 s1 s2 s4"],
])("%s", (_, count, changes, order) => expect(signing(count, changes).order).toBe(order));

it.each([
  ["TCP", { traits: { hasTcp: true, defect: "tcp-only" } }],
  ["the proxy", { traits: { hasTcp: true }, behindProxy: true }],
])("takes two spares where only %s leads out", (_, network) => {
  const { order } = signing(7, {}, network);
  expect(new Set(order.split(" ")).size).toBe(4);
});

it("spends two seconds at the most on spares that are not there", () => {
  const dead = Object.fromEntries(Array.from({ length: 62 }, (_, index) => [`s${index + 3}`, silent]));
  expect(signing(64, dead)).toEqual({ order: "s1 s2 s1 s2", took: 2200n * MILLISECOND });
});
