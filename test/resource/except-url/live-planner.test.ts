// A check's use of its calendars, on a clock and a web of the test's own.
import { describe, expect, it } from "vitest";
import { Failure } from "../../../src/input/failure.ts";
import { plannerFor } from "../../../src/resource/planner.ts";
import { parseSource } from "../../../src/resource/source.ts";
import { parseExcept } from "../../../src/schedule/closed/except.ts";
import { MINUTE, SECOND } from "../../../src/time/instant.ts";
import { at } from "../../support/time.ts";

const YESTERDAY = at("2027-01-03T09:00:00Z");

/** Its ticks count from `start`, and its readings are exact. */
function machine(start, keys = {}) {
  const stored = new Map();
  const files = {
    bootId: () => "boot",
    read: (name) => stored.get(name),
    write: (name, text) => stored.set(name, text),
  };
  const state = { tick: 0n, step: 0n, entries: [], latency: 0n, isDown: false, askedAt: [] };
  const reading = () => {
    const time = at(start) + state.tick;
    return { at: state.tick, earliest: time, estimate: time, latest: time, signers: ["s"] };
  };
  const fetch = (zone) => async () => {
    state.askedAt.push(state.tick);
    const closures = parseExcept("calendar", state.entries, zone);
    state.tick += state.latency;
    if (state.isDown) throw new Failure("it is down", "no-calendar");
    return { closures, lines: [], warnings: [] };
  };
  const worker = {
    now: () => ({ tick: state.tick, wall: at(start) + state.tick + state.step }),
    sleep: async (ticks) => {
      state.tick += ticks;
    },
    log: () => {},
    calendars: async (_, zone) => ({ fetch: fetch(zone) }),
  };
  const planner = (more = {}, previous = YESTERDAY) =>
    plannerFor(
      parseSource({ cron: "0 9 * * *", except_url: "https://a.test/", ...keys, ...more }),
      previous,
      worker,
      files,
    );
  async function check(more = {}, previous = YESTERDAY) {
    const { decide, settle, keep } = await planner(more, previous);
    const { kind } = await decide(reading());
    settle();
    keep(previous, reading());
    return kind;
  }
  return Object.assign(state, { check, planner, reading });
}

describe("the kept copy", () => {
  it("hides a lifted freeze for under five minutes, even on a clock that runs a tenth slow", async () => {
    const host = machine("2027-01-04T09:01:00Z");
    host.entries = ["2027-01-04"];
    expect(await host.check()).toBe("idle");
    host.entries = [];
    host.tick = 269n * SECOND;
    expect([await host.check(), host.askedAt.length]).toEqual(["idle", 1]);
    host.tick = 270n * SECOND;
    expect(await host.check()).toBe("fire");
  });

  it("never gives a version: a freeze added since it was made holds the slot", async () => {
    const host = machine("2027-01-04T08:59:00Z");
    await host.check();
    Object.assign(host, { entries: ["2027-01-04"], tick: MINUTE });
    expect([await host.check(), host.askedAt.length]).toEqual(["idle", 2]);
  });

  it.each([
    ["the machine was paused", { step: 5n * MINUTE }],
    ["the wall clock went back", { step: -MINUTE }],
    ["the URL differs", {}, { except_url: "https://a.test/other" }],
    ["the schedule differs", {}, { cron: "0 10 * * *" }],
    ["the previous version differs", {}, {}, YESTERDAY - 1n],
  ])("is not used if %s", async (_, change, keys = {}, previous = YESTERDAY) => {
    const host = machine("2027-01-04T07:00:00Z");
    await host.check();
    await Object.assign(host, change).check(keys, previous);
    expect(host.askedAt).toHaveLength(2);
  });

  it.each([{ roughtime_cache: "0s" }, { punctual: "5m" }])(
    "is not used four minutes before a slot with %j",
    async (keys) => {
      const host = machine("2027-01-04T08:56:00Z", keys);
      await host.check();
      await host.check();
      expect(host.askedAt).toHaveLength(2);
    },
  );
});

it("a copy serves the decision after a quick measurement, and not after a slow one", async () => {
  const host = machine("2027-01-04T09:01:00Z");
  const { decide } = await host.planner();
  for (const seconds of [0n, 5n, 6n]) await decide(Object.assign(host, { tick: seconds * SECOND }).reading());
  expect(host.askedAt).toEqual([0n, 6n * SECOND]);
});

it("a nap ends on time, with a new copy in hand, however slow the calendar's host is", async () => {
  const host = Object.assign(machine("2027-01-04T08:59:00Z"), { latency: 8n * SECOND });
  const { decide, nap } = await host.planner({ punctual: true });
  await decide(host.reading());
  await nap(52n * SECOND, host.reading());
  expect((await decide(host.reading())).kind).toBe("fire");
  expect([host.tick, host.askedAt]).toEqual([MINUTE, [0n, 52n * SECOND]]);
});

it.each([
  ["0 9 * * *", "01-04T08:59", false],
  ["0 9 * * *", "01-04T09:59", true],
  ["0 9 * * *", "01-04T10:00", false],
  ["0 9 20 * *", "01-04T09:05", false],
  // Days off could move these to any working day, but to no other hour.
  ["0 9 LW * *", "01-04T09:05", true],
  ["0 9 1W * *", "01-12T09:05", true],
  ["30 23 1W * *", "01-13T00:05", true],
  ["0 9 LW * *", "01-04T12:00", false],
  ["0 9 LW * *", "01-09T09:05", false],
  ["0 9 LW Feb *", "01-04T09:05", false],
])(
  "with the calendar down, %s at %s fails only if some calendar would make it due: %s",
  async (cron, time, fails) => {
    const host = Object.assign(machine(`2027-${time}:00Z`, { cron }), { isDown: true });
    expect(await host.check().catch(({ code }) => code)).toBe(fails ? "no-calendar" : "idle");
  },
);

it.each([
  ["08:59:55", "idle"],
  ["08:59:56", "no-calendar"],
])(
  "with the calendar down, a punctual check at %s fails as soon as it could fire: %s",
  async (time, outcome) => {
    const host = Object.assign(machine(`2027-01-04T${time}Z`, { punctual: true }), { isDown: true });
    expect(await host.check().catch(({ code }) => code)).toBe(outcome);
  },
);
