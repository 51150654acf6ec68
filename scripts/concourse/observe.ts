// Runs timers on the cluster, and records what became of each slot. All times are Unix seconds, by the host's clock.
import { setTimeout } from "node:timers/promises";
import { type Build, buildsOf, fly, inputOf, latestChecks, setPipeline, tryFly, versionsOf } from "./fly.ts";

export interface Timer {
  readonly name: string;
  readonly source: object;
  /** The steps of its job, the first of which gets it. A task that prints `began SECONDS` has that recorded. */
  readonly plan: readonly object[];
  readonly slots: readonly number[];
}

export interface Check extends Build {
  /** Of a check that failed. */
  readonly log?: string;
}

export interface Outcome {
  readonly timer: Timer;
  readonly slot: number;
  /** When its version was first seen. */
  readonly version: number | undefined;
  readonly build: number | undefined;
  readonly task: number | undefined;
  /** The last check that began before the slot. */
  readonly check: Check | undefined;
  /** When the version before it was first seen. */
  readonly versionBefore: number | undefined;
}

const PIPELINE = "timers";
/** Polling loads the cluster, so it is close only from just before a slot until a punctual version would be out. */
const CLOSELY = { before: 2, after: 6, millis: 100 };
const POLL_MILLIS = 1000;

export const now = (): number => Date.now() / 1000;
const seconds = (time: string | undefined): number => Date.parse(time ?? "") / 1000;

/** When each version was first seen, by its slot. One that came early is seen before its slot. */
async function watchVersions({ name, slots }: Timer, end: number): Promise<Map<number, number>> {
  const seen = new Map<number, number>();
  for (const slot of slots) {
    await setTimeout(Math.max(0, slot - CLOSELY.before - now()) * 1000);
    while (now() < end && Math.max(...seen.keys()) < slot) {
      for (const { version } of await versionsOf(PIPELINE, name)) {
        if (!seen.has(seconds(version.time))) seen.set(seconds(version.time), now());
      }
      await setTimeout(now() < slot + CLOSELY.after ? CLOSELY.millis : POLL_MILLIS);
    }
  }
  return seen;
}

/** Concourse keeps only a resource's latest check, so each is read while it is that. */
async function watchChecks(end: number): Promise<Map<string, Map<number, Check>>> {
  const checks = new Map<string, Map<number, Check>>();
  while (now() < end) {
    for (const [name, check] of await latestChecks(PIPELINE)) {
      const known = checks.get(name) ?? new Map<number, Check>();
      if (known.get(check.id)?.end_time) continue;
      const hasFailed = check.end_time && check.status !== "succeeded";
      const log = hasFailed ? (await tryFly("watch", "--build", `${check.id}`)).log : undefined;
      checks.set(name, known.set(check.id, { ...check, log }));
    }
    await setTimeout(POLL_MILLIS);
  }
  return checks;
}

async function taskStart({ id }: Build): Promise<number | undefined> {
  const [, time] = /^began ([\d.]+)$/m.exec(await fly("watch", "--build", `${id}`)) ?? [];
  return time === undefined ? undefined : Number(time);
}

async function outcomes(
  timer: Timer,
  seen: Map<number, number>,
  checks: readonly Check[],
): Promise<Outcome[]> {
  const builds = new Map<number, Pick<Outcome, "build" | "task">>();
  for (const build of await buildsOf(PIPELINE, timer.name)) {
    if (build.status !== "succeeded") continue;
    const task = timer.plan.length > 1 ? await taskStart(build) : undefined;
    builds.set(seconds(await inputOf(build)), { build: build.start_time, task });
  }
  return timer.slots.map((slot) => ({
    timer,
    slot,
    version: seen.get(slot),
    build: builds.get(slot)?.build,
    task: builds.get(slot)?.task,
    check: checks.findLast(({ start_time }) => start_time < slot),
    versionBefore: [...seen].findLast(([earlier]) => earlier < slot)?.[1],
  }));
}

export async function observe(timers: readonly Timer[], end: number): Promise<Outcome[]> {
  await setPipeline(PIPELINE, {
    resources: timers.map(({ name, source }) => ({ name, type: "time", source })),
    jobs: timers.map(({ name, plan }) => ({ name, plan })),
  });
  await fly("unpause-pipeline", "--pipeline", PIPELINE);
  const [checks, ...seen] = await Promise.all([
    watchChecks(end),
    ...timers.map((timer) => watchVersions(timer, end)),
  ]);
  const all: Outcome[] = [];
  for (const [index, timer] of timers.entries())
    all.push(...(await outcomes(timer, seen[index], [...(checks.get(timer.name)?.values() ?? [])])));
  return all;
}
