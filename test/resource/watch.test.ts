// What a check does with its memory: the cache, an outage, the fallback and naps.
import { describe, expect, it } from "vitest";
import { advance } from "../../src/clock/reading.ts";
import { decide } from "../../src/resource/edge.ts";
import { serversFor } from "../../src/resource/servers.ts";
import { parseSource } from "../../src/resource/source.ts";
import { waitUntilVouched, watch } from "../../src/resource/watch.ts";
import { fromMillis, SECOND, toMillis } from "../../src/time/instant.ts";
import { answering, closed, EPOCH, honest, liar, silent, stage, times, YEAR } from "../clock/stage.ts";

const [MINUTE, HOUR] = [60_000, 3_600_000];

/** `check` tells what a check sent and how it ended, such as "probe 3, measure 2, fire". */
function timer(servers, keys = {}) {
  const world = stage(servers);
  const source = parseSource({ roughtime_servers: world.entries, ...keys });
  let [steps, turn] = [[], undefined];
  const drive = async (start) => {
    const { result, sent } = world.play(start);
    steps.push(`${result.reason === "outage" ? "probe" : "measure"} ${sent.length}`);
    return result;
  };
  const worker = {
    now: world.now,
    random: () => 0,
    decide: async (reading) => decide(() => turn, undefined, advance(reading, world.tick), source.punctual),
    nap: async (ticks) => {
      steps.push(`nap ${Math.round(toMillis(ticks) / 1000)}`);
      world.tick += ticks;
      world.onWaking?.();
    },
    recall: () => world.memory,
    remember: (memory) => Object.assign(world, { memory }),
    servers: async () => serversFor(source, { drive, now: world.now, log: () => {} }),
    report: (_, nap) => world.naps.push(nap !== undefined),
  };
  const check = async (dueIn = YEAR) => {
    [steps, world.naps] = [[], []];
    turn = { at: EPOCH + world.tick + fromMillis(dueIn) };
    const end = await watch(source, worker).then(
      ({ decision, isCached, reading }) =>
        `${decision.kind}${isCached ? " by cache" : ""}${reading.signers.length ? "" : " by host"}`,
      ({ message, code }) =>
        code !== "no-quorum"
          ? message
          : `refused${/does not apply, because (.*)\./.exec(message)?.[1].replace(/^/, ": ") ?? ""}`,
    );
    return [...steps, end].join(", ");
  };
  return Object.assign(world, { check });
}
const DUE = -MINUTE;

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
    const memory = { taken: world.now(), failed: [], contacts: [], outage: { probes: 0, heard: [] } };
    expect(await Object.assign(world, { memory }).check()).toBe("measure 5, refused");
    expect(world.memory).toBe(memory);
  });
});

describe("a server is asked last", () => {
  const failed = ({ memory }) => memory.failed.map(({ name }) => name);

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
    world.pass(HOUR - 10 - 1);
    expect([await world.check(DUE), failed(world)]).toEqual(["measure 3, fire", ["s1"]]);
    world.pass(1);
    expect([await world.check(DUE), failed(world)]).toEqual(["measure 4, fire", ["s1"]]);
  });

  it("until it answers, and is listed once", async () => {
    const world = timer(times(2, silent));
    await world.check();
    Object.assign(world, { servers: [honest(), silent] }).pass(HOUR - 10_000);
    await world.check();
    expect(failed(world)).toEqual(["s2"]);
  });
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
    expect(world.memory.contacts.map(({ name }) => name)).toEqual(["s1", "s2", "s3"]);
  });
});

describe("the fallback", () => {
  const keys = { roughtime_fallback: "host", roughtime_cache: "1ms" };
  const EARLIER = "refused: the signed reply of s1 put the host's clock 1h ahead at an earlier measurement";
  async function after(first, then, hostOff = 0) {
    const world = Object.assign(timer(first, keys), { hostOff });
    await world.check();
    Object.assign(world, { servers: then }).pass(MINUTE);
    return world;
  }
  const nobody = times(3, silent);

  it("says from a probe that nothing is due, and measures in full before each version", async () => {
    const { check } = await after(nobody, nobody);
    expect([await check(), await check(DUE), await check(DUE)]).toEqual([
      "probe 3, idle by host",
      "probe 3, measure 15, fire by host",
      "probe 3, measure 15, fire by host",
    ]);
  });

  it("refuses a clock that an agreement found wrong, however long ago, and does not measure in vain", async () => {
    const world = await after(times(3, honest()), nobody, HOUR);
    world.pass(YEAR);
    expect([await world.check(), await world.check(), await world.check(-YEAR)]).toEqual([
      `measure 15, ${EARLIER}`,
      `probe 3, ${EARLIER}`,
      `probe 3, ${EARLIER}`,
    ]);
  });

  it("takes that clock once it is set right", async () => {
    const world = await after(times(3, honest()), nobody, HOUR);
    expect(await Object.assign(world, { hostOff: 0 }).check()).toBe("measure 15, idle by host");
  });

  it("forgets the mark at the next agreement", async () => {
    const world = await after([liar, silent, silent], times(3, honest()));
    expect([world.memory.mark.signers, await world.check(), world.memory.mark]).toEqual([
      ["s1"],
      "probe 2, measure 1, idle",
      undefined,
    ]);
  });

  it("refuses a clock that a probe alone found wrong, in later checks too", async () => {
    const world = await after([honest(), silent, silent], [honest(), silent, silent]);
    await world.check();
    await Object.assign(world, { hostOff: HOUR }).check();
    expect(await world.check(DUE)).toMatch(/^probe 3, refused: the signed reply of s1 puts the host's clock/);
    expect(await world.check()).toMatch(/^probe 2, refused: .* at an earlier measurement$/);
  });

  it("takes no mark from a probe's reply that the measurement outvotes", async () => {
    const world = await after(times(5, silent), [liar, honest(), honest(), silent, silent]);
    expect(await world.check()).toMatch(/refused: signed replies contradict each other$/);
    expect(await world.check()).toBe("probe 2, idle by host");
  });

  it("measures once for a version that contradicting replies forbid, and not at every check", async () => {
    const split = [liar, honest(), honest(), silent, silent];
    const { check } = await after(split, split);
    expect([await check(DUE), await check(), await check(DUE), await check(DUE)]).toEqual([
      "probe 2, measure 13, refused: signed replies contradict each other",
      "probe 2, idle by host",
      "probe 5, refused: signed replies contradict each other",
      "probe 2, refused: signed replies contradicted each other at an earlier measurement",
    ]);
  });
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
