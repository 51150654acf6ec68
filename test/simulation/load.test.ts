import { describe, expect, it } from "vitest";
import { ELEVEN } from "../../scripts/simulation/scenario.ts";
import { TIMERS } from "../../scripts/simulation/timers.ts";
import { DAY, HOUR, MILLISECOND, MINUTE, SECOND } from "../../src/time/instant.ts";
import { run, SILENT, servers } from "./run.ts";

describe("an hourly timer, with six addresses to each server", () => {
  const addresses = {
    named: true,
    addresses: [{ family: 4 }, { family: 6 }],
    hasTcp: true,
    hasSecondPort: true,
  };
  const hours = {
    timer: TIMERS.hourly,
    start: ELEVEN - 20n * MINUTE,
    length: 100n * MINUTE,
    longestGap: 61n * SECOND,
  };

  it.each([
    ["all dead", servers([7, SILENT]), 0n],
    ["five dead", servers([2, {}], [5, SILENT]), 0n],
    ["all on rotated keys", servers([7, { defect: "rotated-key" }]), 0n],
    ["four dead, and the host a day out", servers([3, {}], [4, SILENT]), DAY],
    ["four dead, and a liar that comes and goes", servers([2, {}], [1, { lie: "cunning" }], [4, SILENT]), 0n],
  ])("stays under 400 requests an hour: %s", async (_, list, wallError) => {
    const { tested } = await run({
      ...hours,
      servers: list.map((server) => ({ ...server, ...addresses })),
      wallError,
    });
    expect(tested("400 requests")).toBeGreaterThan(15);
  });

  it("stays under 600 while a bare quorum comes and goes every four minutes", async () => {
    const slow = { ...addresses, roundTrip: 1200n * MILLISECOND };
    const lists = [servers([7, { ...slow, ...SILENT }]), servers([3, slow], [4, { ...slow, ...SILENT }])];
    const changes = Array.from({ length: 25 }, (_, index) => ({
      at: hours.start + BigInt(4 * index) * MINUTE,
      servers: lists[index % 2],
    }));
    const { tested } = await run({ ...hours, servers: lists[1], changes, wallError: DAY });
    expect(tested("at most 600")).toBeGreaterThan(15);
  });
});

it.each([3n, 4n, 5n])(
  "a timer works within three checks when just a quorum returns after %i minutes",
  async (minutes) => {
    const changes = [{ at: ELEVEN + minutes * MINUTE, servers: servers([4, SILENT], [3, {}]) }];
    const { tested } = await run({ servers: servers([7, SILENT]), changes, length: 12n * MINUTE });
    expect(tested("within three checks")).toBe(1);
  },
);

describe("a daily timer's requests in a day", { timeout: 300_000 }, () => {
  const day = { start: ELEVEN - HOUR, length: DAY };

  it.for([
    ["seven healthy servers", servers([7, {}]), 300],
    ["two of them dead", servers([5, {}], [2, SILENT]), 350],
    ["five of them dead", servers([2, { hasTcp: true }], [5, SILENT]), 5600],
    ["no reply at all", servers([2, { hasTcp: true, ...SILENT }], [5, SILENT]), 6000],
  ])("to %s", async ([, list, most], { annotate }) => {
    const { requests } = await run({ ...day, servers: list });
    await annotate(`${requests} requests`);
    expect(requests).toBeGreaterThan(0.8 * most);
    expect(requests).toBeLessThanOrEqual(most);
  });
});
