// A year of checks, 61 to 80 s apart, each with an uncertain reading.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { decide } from "../../src/resource/edge.ts";
import { versionForTurn } from "../../src/schedule/turn.ts";
import { DAY, HOUR, max, SECOND } from "../../src/time/instant.ts";
import { formatRfc3339 } from "../../src/time/rfc3339.ts";
import { at, timer } from "../support/time.ts";

const ZONES = [
  "UTC",
  "Europe/Berlin",
  "Europe/Dublin",
  "America/New_York",
  "America/Los_Angeles",
  "America/St_Johns",
  "America/Havana",
  "America/Santiago",
  "Africa/Casablanca",
  "Asia/Kathmandu",
  "Australia/Lord_Howe",
  "Pacific/Chatham",
];

const draws = (min, max) => fc.sample(fc.noBias(fc.bigInt(min, max)), 9973);
const GAPS = draws(61n * SECOND, 80n * SECOND);
const ERRORS = draws(-1000n, 1000n);

const CHECKS = [at("2026-12-31T00:00:00Z")];
for (const end = at("2028-01-02T00:00:00Z"); CHECKS.at(-1) < end; )
  CHECKS.push(CHECKS.at(-1) + GAPS[CHECKS.length % GAPS.length]);

/** The versions of 2027, in local time. Each reading is off by up to its radius. */
async function simulate(source, radius = 3n * SECOND) {
  const { schedule, zone } = await timer({ ...source, start_after: "2027-01-01" });
  const versions: bigint[] = [];
  for (let check = 0; check < CHECKS.length; ) {
    const now = CHECKS[check];
    const estimate = now + (ERRORS[check % ERRORS.length] * radius) / 1000n;
    const reading = { at: 0n, earliest: estimate - radius, estimate, latest: estimate + radius };
    const { kind, turn } = decide(schedule, versions.at(-1), reading);
    // To stay quick, it passes over checks that come well before the next turn, but never over 500.
    check += Math.max(1, Math.min(500, Number((turn.at - now) / (80n * SECOND)) - 1));
    if (kind !== "fire") continue;
    const wait = max(0n, turn.at - reading.earliest);
    const version = versionForTurn(turn, estimate + wait);
    const onTime = version <= now + wait && now - version < 90n * SECOND;
    if (turn.kind === "slot" && !onTime) throw new Error(`the slot ${version} fired at ${now + wait}`);
    versions.push(version);
  }
  return versions.map((version) => formatRfc3339(version, zone)).filter((time) => time.startsWith("2027"));
}

const YEAR = Array.from({ length: 365 }, (_, day) =>
  new Date(Date.UTC(2027, 0, 1 + day)).toISOString().slice(0, 10),
);
const dateOf = (time) => time.slice(0, 10);

describe.each(ZONES)("a year of checks in %s", (location) => {
  it.each([
    { start: "11:00", stop: "11:01", align: true },
    { interval: "24h", start: "11:00", stop: "11:15", align: true },
  ])("%j fires at 11:00 on 365 of 365 days", async (source) => {
    const times = await simulate({ ...source, location });
    expect(times.map((time) => time.slice(0, 19))).toEqual(YEAR.map((date) => `${date}T11:00:00`));
  });

  // Between them, these hit the gap and the fold of each zone.
  it.each([
    { cron: "15 2 * * *" },
    { cron: "@daily" },
    { start: "1:30", stop: "1:45", align: true },
    { start: "2:45", stop: "3:00" },
  ])("%j fires once on each day", async (source) =>
    expect((await simulate({ ...source, location })).map(dateOf)).toEqual(YEAR),
  );
});

it.each(["Europe/Berlin", "America/Santiago", "Pacific/Chatham"])(
  "an hourly slot in %s fires every hour of the year",
  async (location) => {
    const times = (await simulate({ interval: "1h", align: true, location })).map(at);
    expect(times).toHaveLength(Number((365n * DAY) / HOUR));
    expect(new Set(times.slice(1).map((time, index) => time - times[index]))).toEqual(new Set([HOUR]));
  },
);

it("stock's rule misses days on the same checks, even with a perfect clock", async () => {
  expect(await simulate({ start: "11:00", stop: "11:01" }, 0n)).toHaveLength(314);
  expect(await simulate({ interval: "24h", start: "11:00", stop: "11:15" }, 0n)).toHaveLength(351);
});
