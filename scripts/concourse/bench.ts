// Runs four timers side by side on the cluster, at Concourse's default intervals, and reports how late each was.
import { setTimeout } from "node:timers/promises";
import { judged, median } from "../bench/measure.ts";
import { buildsOf, fly, inputOf, setPipeline, versionsOf } from "./fly.ts";

interface Timer {
  readonly name: string;
  /** Between its slots, in seconds, as are all times here. */
  readonly period: number;
  readonly source: object;
  readonly get?: object;
}

/** How long after each slot its version was first seen, and its build started. Lost slots are left out. */
interface Lateness {
  readonly slots: number;
  readonly versions: readonly number[];
  readonly builds: readonly number[];
}

const TIMERS: readonly Timer[] = [
  { name: "two-minutes", period: 120, source: { cron: "*/2 * * * *" } },
  { name: "punctual", period: 120, source: { cron: "*/2 * * * *", punctual: true } },
  { name: "every-minute", period: 60, source: { cron: "* * * * *" }, get: { version: "every" } },
  { name: "backlog", period: 60, source: { cron: "* * * * *", backlog: 10 }, get: { version: "every" } },
];
const SERVER_RADIUS = 3;
const VERSION_LIMIT = SERVER_RADIUS + 2;
const MEDIAN_START_LIMIT = 15;
const POLL_MILLIS = 200;
/** Time for a first version and its build, which come late by design. */
const WARM_UP = 60;
/** Time for the last slot's check and build. */
const COOL_DOWN = 130;

const now = (): number => Date.now() / 1000;
const secondsOf = (time: string | undefined): number => Date.parse(time ?? "") / 1000;

/** When each version was first seen, by its slot. */
async function watch({ name, source, get }: Timer, end: number): Promise<Map<number, number>> {
  await setPipeline(name, {
    resources: [{ name: "clock", type: "time", source }],
    jobs: [{ name: "job", plan: [{ get: "clock", trigger: true, ...get }] }],
  });
  await fly("unpause-pipeline", "--pipeline", name);
  const seen = new Map<number, number>();
  while (now() < end) {
    for (const { version } of await versionsOf(name, "clock")) {
      if (!seen.has(secondsOf(version.time))) seen.set(secondsOf(version.time), now());
    }
    await setTimeout(POLL_MILLIS);
  }
  return seen;
}

async function measure(timer: Timer, first: number, length: number): Promise<Lateness> {
  const slots = Array.from({ length: length / timer.period }, (_, index) => first + index * timer.period);
  const seen = await watch(timer, Math.max(...slots) + COOL_DOWN);
  const started = new Map<number, number>();
  for (const build of await buildsOf(timer.name, "job")) {
    if (build.status === "succeeded") started.set(secondsOf(await inputOf(build)), build.start_time);
  }
  const lateness = (times: Map<number, number>): number[] =>
    slots.filter((slot) => times.has(slot)).map((slot) => Number(times.get(slot)) - slot);
  return { slots: slots.length, versions: lateness(seen), builds: lateness(started) };
}

function spread(values: readonly number[], digits: number): string {
  const [least, middle, most] = [Math.min(...values), median(values), Math.max(...values)];
  return `${middle.toFixed(digits)} s (${least.toFixed(digits)} to ${most.toFixed(digits)})`;
}

/** Each limit that a timer has, and whether it was met. */
function limitsOf({ name }: Timer, { slots, versions, builds }: Lateness): [string, boolean][] {
  const allBuilt: [string, boolean] = ["every slot is built", builds.length === slots];
  if (name === "backlog") return [allBuilt];
  if (name !== "punctual") return [];
  return [
    allBuilt,
    [
      `every version is out within ${VERSION_LIMIT} s, and none early`,
      versions.every((late) => late >= 0 && late <= VERSION_LIMIT),
    ],
    [`builds start within ${MEDIAN_START_LIMIT} s at the median`, median(builds) <= MEDIAN_START_LIMIT],
  ];
}

const length = Number(process.argv[2]) * 120;
const first = Math.ceil((now() + WARM_UP) / 120) * 120;
console.log(`Measuring ${length / 60} minutes of slots, from ${new Date(first * 1000).toISOString()}`);

const results = await Promise.all(
  TIMERS.map(async (timer) => [timer, await measure(timer, first, length)] as const),
);
for (const [timer, lateness] of results) {
  console.log(`\n${JSON.stringify(timer.source)}`);
  console.log(`  built            ${lateness.builds.length} of ${lateness.slots} slots`);
  console.log(`  version out by   ${spread(lateness.versions, 1)}`);
  console.log(`  build started by ${spread(lateness.builds, 0)}`);
  for (const [limit, met] of limitsOf(timer, lateness)) console.log(`  ${judged(met)}: ${limit}`);
}
