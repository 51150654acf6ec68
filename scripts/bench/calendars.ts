// What `except_url` costs a check and a gate, as its calendar grows.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { startLoopbackServer } from "../loopback.ts";
import { bareCase, type Case, compare } from "./compare.ts";
import { judged, millisOf, type Run, runOf } from "./measure.ts";

const KEPT = { limit: 4, maxMegabytes: 100 };
/** A step that fetches and reads a calendar has no limit on its memory. */
const READING = { maxMegabytes: Infinity };
const READING_ROUNDS = 15;
/** How many times as long a gate may take behind 1,000 days as behind one. */
const MAX_GATE_GROWTH = 1.5;
const DAY_MS = 86_400_000;

function dateIn(days: number): string {
  return new Date(Date.now() + days * DAY_MS).toISOString().slice(0, 10);
}

/** An hour's event in a named zone on each of `count` days, half of which are past. */
function events(count: number): string {
  const lines = Array.from({ length: count }, (_, index) => {
    const day = dateIn(index - count / 2).replaceAll("-", "");
    const times = [`DTSTART;TZID=Europe/Berlin:${day}T090000`, `DTEND;TZID=Europe/Berlin:${day}T100000`];
    return ["BEGIN:VEVENT", `UID:${index}@bench`, ...times, `SUMMARY:Freeze ${index}`, "END:VEVENT"];
  });
  return ["BEGIN:VCALENDAR", "VERSION:2.0", ...lines.flat(), "END:VCALENDAR", ""].join("\r\n");
}

/** Always as many entries, so that only the search differs: `ahead` of them lie from today on. */
function adjoiningDays(ahead: number): string {
  return Array.from({ length: 1001 }, (_, index) => dateIn(ahead - 1 - index)).join("\n");
}

function reportGrowth(what: string, growth: number, limit: number): void {
  console.log(`${what}: ${growth.toFixed(2)} times as long; limit ${limit} ${judged(growth <= limit)}`);
}

export async function benchCalendars(scratch: string): Promise<void> {
  const bodies: string[] = [];
  let requests = 0;
  const web = createServer(({ url = "" }, response) => {
    requests++;
    response.end(bodies[Number(url.slice(1))]);
  });
  await once(web.listen(0, "127.0.0.1"), "listening");
  const publish = (body: string): string =>
    `http://127.0.0.1:${(web.address() as AddressInfo).port}/${bodies.push(body) - 1}`;
  const clocks = await Promise.all([1, 2, 3].map(() => startLoopbackServer()));
  const common = { location: "America/New_York", roughtime_servers: clocks.map(({ entry }) => entry) };

  const version = { time: new Date().toISOString() };
  const check = (keys: object): Run =>
    runOf("check", scratch, { source: { ...common, interval: "24h", ...keys }, version });
  const [small, large] = [publish(events(2000)), publish(events(20_000))];
  const bare = bareCase(check({}), scratch);
  const kept: Case[] = [
    { name: "idle check, no except_url", run: check({}), limit: 1.4 },
    { name: "idle check, kept copy of 2,000 events", run: check({ except_url: small }), ...KEPT },
    { name: "idle check, kept copy of 20,000 events", run: check({ except_url: large }), ...KEPT },
  ];
  for (const { run } of kept) await millisOf(run);
  const before = requests;
  await compare([bare, ...kept], scratch);
  console.log(`requests sent by these: ${requests - before} ${judged(requests === before)}\n`);

  const fetching = (url: string): Run => check({ except_url: url, roughtime_cache: "0s" });
  // The override lets the put end well, once it has found and logged when the gate would open.
  const gate = (days: number): Run =>
    runOf("out", scratch, {
      source: { ...common, except_url: publish(adjoiningDays(days)) },
      params: { gate: "fail", override: "benchmark" },
    });
  const reading: Case[] = [
    { name: "fresh check, 2,000 events", run: fetching(small), ...READING },
    { name: "fresh check, 20,000 events", run: fetching(large), ...READING },
    { name: "gate behind 1 day", run: gate(1), ...READING },
    { name: "gate behind 1,000 adjoining days", run: gate(1000), ...READING },
  ];
  const [, smallCheck, largeCheck, shortGate, longGate] = await compare(
    [bare, ...reading],
    scratch,
    READING_ROUNDS,
  );
  reportGrowth("ten times the events", largeCheck / smallCheck, 10);
  reportGrowth("1,000 days in place of 1", longGate / shortGate, MAX_GATE_GROWTH);
  web.close();
  await Promise.all(clocks.map((server) => server.close()));
}
