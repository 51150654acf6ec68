// Our reading of iCalendar against that of PyPI's `recurring-ical-events`, occurrence by occurrence.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { SECOND } from "../../src/time/instant.ts";
import { read } from "../calendar/support.ts";
import { ROOT } from "../support/data.ts";
import { seededCalendar } from "./seeded-calendars.ts";

const SEEDS = 300;
const location = "Europe/Berlin";

const output = (command, args, input = "") =>
  execFileSync(command, args, {
    input,
    encoding: "utf8",
    stdio: ["pipe", "pipe", "inherit"],
    maxBuffer: 2 ** 28,
  });
const peer = output(join(ROOT, "scripts/install-peers.sh"), ["calendars"]).trim();

async function listOurs(text, until) {
  const found = [];
  for (const each of (await read(text, { location })).closures) {
    if (typeof each !== "function") found.push(each);
    else for (let next = each(0n); next && next.from < until; next = each(next.until)) found.push(next);
  }
  return found.map(({ from, until, reason }) => [
    Number(from / SECOND),
    Number(until / SECOND),
    reason.replace("an event without a title", ""),
  ]);
}

/** For each calendar, the occurrences of some years that only one of the two finds. */
async function compare(calendars, first, last) {
  const request = JSON.stringify({ location, first, last, calendars });
  const theirs = JSON.parse(
    output(join(peer, "bin/python"), [join(ROOT, "test/interop/list_events.py")], request),
  );
  const [from, until] = [first, last + 1].map((year) => Date.UTC(year, 0) / 1000);
  const time = (seconds) => new Date(seconds * 1000).toISOString().slice(0, 16);
  const inYears = (rows) =>
    new Set(
      rows
        .filter(([start]) => start >= from && start < until)
        .map(([start, end, title]) => `${time(start)}/${time(end)} ${title}`),
    );
  const results = [];
  for (const [index, text] of calendars.entries()) {
    const [our, their] = [inYears(await listOurs(text, BigInt(until) * SECOND)), inYears(theirs[index])];
    const differences = [
      ...[...our].filter((row) => !their.has(row)).map((row) => `only ours: ${row}`),
      ...[...their].filter((row) => !our.has(row)).map((row) => `only theirs: ${row}`),
    ];
    results.push({ count: their.size, differences });
  }
  return results;
}

const total = (results) => results.reduce((sum, { count }) => sum + count, 0);
const differing = (results, names) =>
  Object.fromEntries(
    results.flatMap(({ differences }, index) => (differences.length ? [[names[index], differences]] : [])),
  );

it("finds the same occurrences in seeded calendars", { timeout: 600_000 }, async () => {
  const seeds = Array.from({ length: SEEDS }, (_, seed) => seed);
  const results = await compare(seeds.map(seededCalendar), 2024, 2030);
  expect(differing(results, seeds)).toEqual({});
  expect(total(results)).toBeGreaterThan(50_000);
});

it("finds the same occurrences in the exports of Google, Outlook and Thunderbird", {
  timeout: 600_000,
}, async () => {
  const folder = join(peer, "calendars");
  const text = (name) => readFileSync(join(folder, name), "utf8");
  const names = readdirSync(folder).filter((name) =>
    /^PRODID:.*(Google|Microsoft|Mozilla)/m.test(text(name)),
  );
  const results = await compare(names.map(text), 2000, 2030);
  expect(differing(results, names)).toEqual({
    // Outlook ends these whole-day series at the last day's midnight in London, written in UTC. The package
    // takes that for the day before, and so loses the last day.
    "issue_28_rrule_with_UTC_endinginZ.ics": [
      "only ours: 2020-09-16T22:00/2020-09-17T22:00 Refuse black bin",
      "only ours: 2020-09-23T22:00/2020-09-24T22:00 Blue Recycle bin",
    ],
  });
  expect(names.length).toBeGreaterThan(30);
  expect(total(results)).toBeGreaterThan(1000);
});
