// Many punctual timers on one slot, each a whole process with a cache of its own, as in a container of its own.
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync } from "node:fs";
import { constants, loadavg, setPriority } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { fromMillis } from "../../src/time/instant.ts";
import { startLoopbackServer } from "../loopback.ts";
import { start } from "../spawn.ts";
import { judged, median, millisOf, type Run, runOf } from "./measure.ts";

const TIMERS = 200;
const SERVER_RADIUS = 3;
const LIMIT = SERVER_RADIUS + 3;
/** The most timers that may ask one server within a second. */
const BURST_LIMIT = TIMERS / 2;
/** Concourse starts checks a few each second. These all sleep before the first wakes, on a slow machine too. */
const START_EVERY_MILLIS = 200;
const ASLEEP_MILLIS = 15_000;
const SLOT = "2041-06-01T06:00:00Z";
const PREVIOUS = { time: "2041-05-31T06:00:00Z" };

interface Timer {
  readonly pid: number | undefined;
  /** When it printed its versions and ended, in seconds after the slot, if it printed the slot's. */
  readonly ended: Promise<{ printed: number; ended: number } | undefined>;
}

function startTimer({ command, args, options }: Run, sinceSlot: () => number): Timer {
  const { child, outcome } = start(command, args, options);
  // The servers and this stopwatch stand for other machines, so the crowd must not hold them up.
  if (child.pid !== undefined) setPriority(child.pid, constants.priority.PRIORITY_LOW);
  let printed = Number.NaN;
  child.stdout.once("data", () => {
    printed = sinceSlot();
  });
  const ended = outcome.then(({ stdout, stderr }) => {
    if (stdout.trim() === JSON.stringify([PREVIOUS, { time: SLOT }])) return { printed, ended: sinceSlot() };
    console.log(`lost: ${/^error: .*/m.exec(stderr) ?? stdout.trim()}`);
    return undefined;
  });
  return { pid: child.pid, ended };
}

/** A process's own memory, and its share of what it has in common with others. */
function proportionalMegabytes({ pid }: Timer): number {
  return (Number(/^Pss:\s+(\d+)/m.exec(readFileSync(`/proc/${pid}/smaps_rollup`, "utf8"))?.[1]) * 1024) / 1e6;
}

/** A process's own processor time, or that of its children which have ended, in seconds. */
function processorSeconds(pid: number | undefined, whose: "own" | "children"): number {
  const [, fields] = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ");
  const [user, system] = fields.split(" ").slice(whose === "own" ? 11 : 13);
  return (Number(user) + Number(system)) / 100;
}

function mostInOneSecond(times: readonly number[]): number {
  return Math.max(...times.map((from) => times.filter((time) => from <= time && time < from + 1).length));
}

export async function benchCrowd(scratch: string): Promise<void> {
  const [load] = loadavg();
  // The servers' clock is the truth here. It is as far from the host's as it takes to have the slot come soon.
  const due = Date.now() + TIMERS * START_EVERY_MILLIS + ASLEEP_MILLIS;
  const sinceSlot = (): number => (Date.now() - due) / 1000;
  const now = (): bigint => fromMillis(Date.parse(SLOT) + Date.now() - due);
  const servers = await Promise.all([20, 50, 150].map((delayMs) => startLoopbackServer({ now, delayMs })));

  const source = { cron: "0 6 * * *", roughtime_servers: servers.map(({ entry }) => entry) };
  const checkIn = (folder: string, punctual: boolean): Run => {
    mkdirSync(join(scratch, folder), { mode: 0o700 });
    return runOf("check", join(scratch, folder), { source: { ...source, punctual }, version: PREVIOUS });
  };
  await millisOf(checkIn("earlier", false));

  const sleepUntil = (millis: number): Promise<void> => setTimeout(Math.max(0, millis - Date.now()));
  const timers: Timer[] = [];
  for (let index = 0; index < TIMERS; index++) {
    const run = checkIn(`timer-${index}`, true);
    // Half go to sleep on an earlier check's reading, and so have yet to load the code that measures.
    if (index % 2 === 0) execFileSync("cp", ["-a", `${scratch}/earlier/.`, `${scratch}/timer-${index}`]);
    timers.push(startTimer(run, sinceSlot));
    await sleepUntil(due - ASLEEP_MILLIS - (TIMERS - index - 1) * START_EVERY_MILLIS);
  }
  await sleepUntil(due - (ASLEEP_MILLIS * 2) / 3);
  const megabytes = median(timers.map(proportionalMegabytes));
  const spent = timers.reduce(
    (sum, { pid }) => sum + processorSeconds(pid, "own"),
    processorSeconds(process.pid, "children"),
  );

  const asked: number[] = [];
  const before = servers[0].requests();
  const counting = setInterval(() => {
    while (before + asked.length < servers[0].requests()) asked.push(sinceSlot());
  }, 5);
  const fired = (await Promise.all(timers.map(({ ended }) => ended))).filter((each) => each !== undefined);
  clearInterval(counting);
  await Promise.all(servers.map((server) => server.close()));

  const first = Math.min(...fired.map(({ printed }) => printed));
  const ends = fired.map(({ ended }) => ended);
  const [last, burst] = [Math.max(...ends), mostInOneSecond(asked)];
  console.log(`${TIMERS} punctual timers on one slot, beside a load of ${load.toFixed(1)}`);
  console.log(`  fired: ${fired.length} ${judged(fired.length === TIMERS)}`);
  console.log(`  the first is out after ${first.toFixed(1)} s, and not early: ${judged(first >= 0)}`);
  console.log(`  the median after ${median(ends).toFixed(1)} s`);
  console.log(`  the last after ${last.toFixed(1)} s, limit ${LIMIT} ${judged(last <= LIMIT)}`);
  console.log(
    `  a server's requests: ${asked.length}, from ${asked[0].toFixed(1)} to ${asked.at(-1)?.toFixed(1)} s`,
  );
  console.log(`  the most in one second: ${burst}, limit ${BURST_LIMIT} ${judged(burst <= BURST_LIMIT)}`);
  const work = processorSeconds(process.pid, "children") - spent;
  console.log(`  their processor time from waking on: ${work.toFixed(1)} s in all`);
  console.log(`  memory of each while it sleeps: ${megabytes.toFixed(0)} MB (PSS)`);
}
