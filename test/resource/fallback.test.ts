// When a check may use the host's clock, and what it remembers against it.
import { describe, expect, it } from "vitest";
import { answering, honest, liar, silent, times, YEAR } from "../clock/stage.ts";

import { DUE, HOUR, MINUTE, timer } from "./timer.ts";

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
  const nearHost = answering({ off: HOUR + MINUTE, radius: 1000 });

  it("says from a probe that nothing is due, and measures in full before each version", async () => {
    const { check } = await after(nobody, nobody);
    expect([await check(), await check(DUE), await check(DUE)]).toEqual([
      "probe 3, idle by host",
      "probe 3, measure 9, fire by host",
      "probe 3, measure 9, fire by host",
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

  it.each([
    ["later", [honest(), silent, silent], [silent, nearHost, silent]],
    ["under the same name", [honest(), { ...silent, name: "s1" }, silent], [silent, nearHost, silent]],
    ["at once, and more narrowly", [honest(), nearHost, silent], nobody],
  ])("keeps one server's mark though another sets its own %s", async (_, first, then) => {
    const world = await after(first, then, HOUR);
    await world.check();
    Object.assign(world, { servers: nobody, hostOff: HOUR + MINUTE });
    expect(await world.check(-YEAR)).toMatch(/refused: the signed reply of s1 put the host's clock/);
  });

  it("keeps only the last mark of each server", async () => {
    const world = await after([liar, silent, silent], [honest(), silent, silent], HOUR);
    for (let probes = 0; probes < 3; probes++) await world.check();
    Object.assign(world, { servers: nobody, hostOff: 0 });
    expect(await world.check()).toMatch(/idle by host$/);
  });

  it("forgets the mark at the next agreement", async () => {
    const world = await after([liar, silent, silent], times(3, honest()));
    expect([world.memory.marks[0].signers, await world.check(), world.memory.marks]).toEqual([
      ["s1"],
      "probe 2, measure 1, idle",
      [],
    ]);
  });

  it("refuses a clock that a probe alone found wrong, in later checks too", async () => {
    const world = await after([honest(), silent, silent], [honest(), silent, silent]);
    await world.check();
    await Object.assign(world, { hostOff: HOUR }).check();
    expect(await world.check(DUE)).toMatch(/^probe 3, refused: the signed reply of s1 puts the host's clock/);
    expect(await world.check()).toMatch(/^probe 2, refused: .* at an earlier measurement$/);
  });

  it("keeps no mark from a probe's reply that the measurement outvotes", async () => {
    const world = await after(times(5, silent), [liar, ...times(3, honest()), silent]);
    expect(await world.check()).toMatch(/, idle$/);
    expect(await Object.assign(world, { servers: times(5, silent) }).check(DUE)).toMatch(/fire by host$/);
  });

  it("measures once for a version that contradicting replies forbid, and not at every check", async () => {
    const split = [answering({ off: 9000 }), honest(), honest(), silent, silent];
    const { check } = await after(split, split);
    expect([await check(DUE), await check(), await check(DUE), await check(DUE)]).toEqual([
      "probe 2, measure 9, refused: signed replies contradict each other",
      "probe 2, idle by host",
      "probe 5, refused: signed replies contradict each other",
      "probe 2, refused: signed replies contradicted each other at an earlier measurement",
    ]);
  });
});
