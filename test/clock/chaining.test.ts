// Who signs a proof or a report, and in what order.
import { describe, expect, it } from "vitest";
import { proofChain, reportChain } from "../../src/clock/chaining.ts";
import { measurement } from "../../src/clock/measurement.ts";
import { SECOND } from "../../src/time/instant.ts";
import { answering, closed, honest, liar, requests, silent, stage, times } from "./stage.ts";

const SEED = { name: "seed" };

/** A measurement with a quorum of two comes first. Then `changes` befall the servers, by name. */
function sign(servers, changes = {}, { chain = proofChain, plan = {}, stall = undefined, ...options } = {}) {
  const world = stage(servers, { quorum: 2, ...options });
  const verdict = world.play(measurement(world.trust, plan)).result;
  world.servers = servers.map((server, index) => changes[`s${index + 1}`] ?? server);
  const run = Object.assign(world, { stall }).play(chain(world.trust, verdict, SEED));
  return { ...run, order: run.result.map(({ route }) => route.server.name).join(" ") };
}
const all = (count) => times(count, honest());
const slow = (after) => answering({ after });

describe("a proof", () => {
  it.each([
    ["takes two spares, and runs twice", all(7), {}, "s1 s2 s3 s4 s1 s2 s3 s4"],
    ["takes what spares there are", all(3), {}, "s1 s2 s3 s1 s2 s3"],
    ["replaces a server that has gone down", all(7), { s1: closed }, "s2 s3 s4 s5 s2 s3 s4 s5"],
    ["leaves out a server that has started to lie", all(4), { s2: liar }, "s1 s3 s4 s1 s3 s4"],
    ["passes over a slow spare", all(4), { s3: slow(1000) }, "s1 s2 s4 s1 s2 s4"],
    ["waits for a slow server that it needs", all(2), { s2: slow(2000) }, "s1 s2 s1 s2"],
    [
      "comes back to a slow server if its stand-in is down",
      all(3),
      { s2: slow(1500), s3: silent },
      "s1 s2 s1 s2",
    ],
    [
      "takes one key of an operator",
      [honest({ operator: "a" }), honest(), honest({ operator: "a" }), honest()],
      {},
      "s1 s2 s4 s1 s2 s4",
    ],
    [
      "asks last a server that failed the measurement",
      [closed, ...all(3)],
      { s1: honest() },
      "s2 s3 s4 s1 s2 s3 s4 s1",
    ],
    ["never asks a server that was outvoted", [liar, ...all(2)], { s1: honest() }, "s2 s3 s2 s3"],
    [
      "takes a radius at the limit, and none over it",
      all(4),
      { s3: answering({ radius: 10_001 }), s4: answering({ radius: 10_000 }) },
      "s1 s2 s4 s1 s2 s4",
    ],
    [
      "leaves out a reply that contradicts any one of the group",
      [honest(), answering({ radius: 9000 }), honest()],
      { s3: answering({ off: -8000 }), s1: answering({ off: -3000 }) },
      "s1 s2 s1 s2",
    ],
    [
      "leaves out a reply that is earlier than one before it",
      all(4),
      { s3: answering({ off: 5000 }), s4: answering({ off: -5000 }) },
      "s1 s2 s3 s1 s2 s3",
    ],
    ["is empty if nobody answers", all(2), { s1: closed, s2: closed }, ""],
  ])("%s", (_, servers, changes, order) => expect(sign(servers, changes).order).toBe(order));

  it("makes its first nonce from the seed, and each other from the reply before", () => {
    expect(
      sign(all(3))
        .sent.map(({ packet }) => packet.name)
        .join(" "),
    ).toBe("seed s1 s2 s3 s1 s2");
  });

  it("gives a server one second if it has a stand-in, and else three, with retries", () => {
    expect(requests(sign(all(3), { s1: silent })).slice(0, 2)).toEqual(["0 s1", "1000 s2"]);
    expect(requests(sign(all(2), { s1: silent }))).toEqual([
      "0 s1",
      "1000 s1",
      "2500 s1",
      "3000 s2",
      "3010 s2",
    ]);
  });

  it("closes each exchange, and takes no late reply for another server's", () => {
    const { log } = sign(all(3), { s1: slow(1005) });
    expect(log.slice(0, 5)).toEqual(["0 s1", "1000 close 0", "1000 s2", "1010 close 1", "1010 s3"]);
  });

  it("reads a reply that came while the process stood still across a server's time", () => {
    const noisy = answering([{ invalid: "nonce" }, { after: 20 }]);
    expect(sign(all(3), { s1: noisy }, { stall: { at: 5, until: 2000 } }).order).toMatch(/^s1 s2/);
  });

  it("ends at the deadline with what it has", () => {
    expect(sign(all(3), { s2: silent }, { timeout: SECOND })).toMatchObject({
      order: "s1",
      took: 1000,
      sent: { length: 2 },
    });
  });

  it("spends two seconds at the most on spares that are not there, and still finishes with one that was", () => {
    const dead = Object.fromEntries(times(60, silent).map((server, index) => [`s${index + 4}`, server]));
    expect(sign(all(63), dead)).toMatchObject({ order: "s1 s2 s3 s1 s2 s3", took: 2060 });
  });

  it.each(["tcp", "proxy"])("takes two spares where only %s leads out", (way) => {
    const walled = answering(({ protocol }) => (protocol === way ? {} : undefined), { protocol: undefined });
    const { order } = sign(times(7, walled), {}, { hasProxy: true });
    expect(new Set(order.split(" ")).size).toBe(4);
  });

  it("asks a server by the route and in the shape that have worked, on a retry too", () => {
    const picky = answering(({ size, host }) => (size === 1024 && host === "192.0.2.9" ? {} : undefined), {
      address: "a.test",
    });
    const lossy = answering((request) => (request.index === 0 ? undefined : picky.answer(request)));
    const dns = () => [[5, ["192.0.2.8", "192.0.2.9"]]];
    const { sent } = sign([picky, honest()], { s1: lossy }, { dns });
    expect(sent.slice(0, 3).map(({ at, host, size }) => `${at} ${host} ${size}`)).toEqual([
      "0 192.0.2.9 1024",
      "1005 192.0.2.8 1024",
      "1005 192.0.2.9 1024",
    ]);
  });
});

it("a report holds every key that answered, liars too, in the order of the list", () => {
  const servers = [liar, closed, honest({ operator: "a" }), honest({ operator: "a" }), honest()];
  expect(sign(servers, { s2: honest() }, { chain: reportChain, plan: { everyone: true } }).order).toBe(
    "s1 s3 s4 s5 s1 s3 s4 s5",
  );
});
