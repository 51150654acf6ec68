// What a check does with its memory: the cache, an outage and naps.
import { describe, expect, it } from "vitest";
import { waitUntilVouched } from "../../src/resource/watch.ts";
import { fromMillis, SECOND } from "../../src/time/instant.ts";
import { answering, closed, honest, id, silent, times } from "../clock/stage.ts";

import { DUE, HOUR, MINUTE, timer } from "./timer.ts";

describe("the cache", () => {
  it("says that nothing is due, and nothing else", async () => {
    const { check } = timer(times(7, honest()));
    expect([await check(), await check(), await check(DUE)]).toEqual([
      "measure 3, idle",
      "idle by cache",
      "measure 3, fire",
    ]);
  });

  it.each([
    ["is just under its age", 15 * MINUTE - 1, 0, "idle by cache"],
    ["has reached its age", 15 * MINUTE, 0, "measure 3, idle"],
    ["is from a later tick", -1, 0, "measure 3, idle"],
    ["has seen the host's clock move by 1 s", MINUTE, 1000, "idle by cache"],
    ["has seen it move by more", MINUTE, -1001, "measure 3, idle"],
  ])("when it %s", async (_, wait, hostOff, outcome) => {
    const world = timer(times(7, honest()));
    await world.check();
    Object.assign(world, { hostOff }).pass(wait);
    expect(await world.check()).toBe(outcome);
  });

  it("is neither read nor written with roughtime_cache: 0s", async () => {
    const world = timer([silent], { roughtime_cache: "0s" });
    const memory = {
      taken: world.now(),
      marks: [],
      failed: [],
      contacts: [],
      outage: { probes: 0, heard: [] },
    };
    expect(await Object.assign(world, { memory }).check()).toBe("measure 5, refused");
    expect(world.memory).toBe(memory);
  });
});

describe("a server is asked last", () => {
  const failed = ({ memory, trust }) =>
    memory.failed.map(({ id }) => trust.servers.find((server) => server.id === id).name);

  it.each([
    ["if it was turned away at once", [closed, ...times(3, honest())], ["s1"]],
    ["if it was silent for 250 ms", [...times(3, answering({ after: 550 })), silent], ["s4"]],
    ["but not if it was outrun", [...times(3, answering({ after: 549 })), silent], []],
    [
      "or was still being looked up",
      [...times(3, answering({ after: 549 })), { ...silent, address: "a.test" }],
      [],
    ],
  ])("%s", async (_, servers, names) => {
    const world = timer(servers);
    await world.check();
    expect(failed(world)).toEqual(names);
  });

  it("for an hour", async () => {
    const world = timer([closed, ...times(3, honest())]);
    await world.check();
    world.pass(HOUR - 20 - 11);
    expect([await world.check(DUE), failed(world)]).toEqual(["measure 3, fire", ["s1"]]);
    world.pass(1);
    expect([await world.check(DUE), failed(world)]).toEqual(["measure 4, fire", ["s1"]]);
  });

  it("until it answers, and is listed once", async () => {
    const world = timer(times(3, silent));
    await world.check();
    await Object.assign(world, { servers: [honest(), silent, silent] }).check();
    expect(failed(world)).toEqual(["s2", "s3"]);
  });

  it.each([
    [4999, 5],
    [5000, 3],
  ])(
    "and gets few retries if it was waited for in vain for 5 s: after %i ms, %i tries",
    async (after, tries) => {
      const world = timer([silent, answering({ after: after - 300 })], { roughtime_quorum: 1 });
      await world.check();
      world.servers = [silent, answering({ after: 9000 })];
      await world.check(DUE);
      expect(world.sent.filter(({ name }) => name === "s1").length).toBe(tries);
    },
  );
});

describe("in an outage", () => {
  const two = [honest(), honest(), ...times(5, silent)];

  it("checks only probe, though some servers answer, and measure in full each hour", async () => {
    const world = timer(two);
    const { check } = world;
    expect([await check(DUE), await check(DUE), await check(DUE), await check(DUE)]).toEqual([
      "measure 27, refused",
      "probe 3, refused",
      "probe 3, refused",
      "probe 7, refused",
    ]);
    world.tick = world.memory.taken.tick + fromMillis(HOUR - 1);
    expect(await check()).toBe("probe 3, refused");
    world.tick = world.memory.taken.tick + fromMillis(HOUR);
    expect([await check(), await check(), await check()]).toEqual([
      "measure 27, refused",
      "probe 3, refused",
      "probe 7, refused",
    ]);
  });

  it("a stepped clock does not bring a measurement on", async () => {
    const world = timer(two);
    await world.check();
    expect(await Object.assign(world, { hostOff: HOUR }).check()).toBe("probe 3, refused");
  });

  it("a server's first reply starts a measurement that counts it, and an agreement ends the outage", async () => {
    const world = timer(two);
    await world.check();
    world.servers = times(7, honest());
    expect([await world.check(), await world.check(DUE)]).toEqual([
      "probe 3, measure 2, idle",
      "measure 3, fire",
    ]);
  });

  it("a server that comes and goes starts only one measurement, and the roll call asks it as it answered", async () => {
    const world = timer([honest(), ...times(6, silent)]);
    await world.check();
    const picky = answering(({ size }) => (size === 1024 ? {} : undefined));
    world.servers = [silent, honest(), picky, ...times(4, silent)];
    expect(await world.check()).toMatch(/^probe 3, measure \d+, refused$/);
    world.servers = [honest(), honest(), picky, ...times(4, silent)];
    expect([await world.check(), await world.check()]).toEqual([
      "probe 3, refused",
      "probe 7, measure 0, idle",
    ]);
    expect(world.memory.contacts.map((contact) => contact.id)).toEqual([1, 2, 3].map(id));
  });
});

it("news starts a measurement once in an outage, and again only after the hourly one", async () => {
  const only = (index) => times(7, silent).with(index, honest());
  const world = timer(times(7, silent));
  await world.check();
  expect(await Object.assign(world, { servers: only(0) }).check()).toBe("probe 3, measure 18, refused");
  expect(await Object.assign(world, { servers: only(5) }).check()).toBe("probe 3, refused");
  expect(world.sent.map(({ name }) => name)).toContain("s6");
  world.pass(HOUR);
  expect([await world.check(), await Object.assign(world, { servers: only(1) }).check()]).toEqual([
    "measure 31, refused",
    "probe 7, measure 20, refused",
  ]);
  expect(world.memory.contacts.map((contact) => contact.id)).toEqual([1, 6, 2].map(id));
});

describe("with punctual", () => {
  const keys = { punctual: "2m", roughtime_cache: "0s" };

  it("a check naps until a near turn and measures again, and leaves a far one", async () => {
    const world = timer([honest()], keys);
    expect([await world.check(MINUTE), world.naps]).toEqual([
      "measure 1, nap 60, measure 1, fire",
      [true, false],
    ]);
    expect(await world.check(3 * MINUTE)).toBe("measure 1, idle");
  });

  it("a check gives up after five naps on servers whose time stands still", async () => {
    let off = 0;
    const world = timer([answering(() => ({ off }))], keys);
    world.onWaking = () => {
      off -= MINUTE;
    };
    expect(await world.check(MINUTE)).toBe(`${"measure 1, nap 60, ".repeat(5)}measure 1, idle`);
  });

  it("a clock that was found wrong before a nap is refused after it, with no cache too", async () => {
    const world = timer([honest()], { ...keys, roughtime_fallback: "host" });
    Object.assign(world, { hostOff: HOUR, onWaking: () => Object.assign(world, { servers: [silent] }) });
    expect(await world.check(MINUTE)).toMatch(/nap 60, measure 5, refused: .* at an earlier measurement$/);
  });
});

it("waits until the reading vouches for the moment, however short its sleeps fall", async () => {
  const sleeps = [];
  let tick = 5n * SECOND;
  const sleep = async (ticks) => {
    tick += sleeps.push(ticks / SECOND) === 1 ? SECOND : ticks;
  };
  const reading = { at: tick, earliest: 0n, estimate: 0n, latest: 0n, signers: [] };
  const { earliest } = await waitUntilVouched(10n * SECOND, reading, { now: () => ({ tick }), sleep });
  expect([sleeps, earliest]).toEqual([[11n, 10n], 10n * SECOND]);
});
