// What one check leaves for the next, so that it troubles the servers less. It can say that nothing is due, whom
// to ask last, and that an outage is on. It can never give a version.
import type { Now, Tick } from "../time/host.ts";
import { abs, type Duration, HOUR, MINUTE, SECOND } from "../time/instant.ts";
import type { Verdict } from "./agreement.ts";
import type { Reading } from "./reading.ts";

/** Wall and monotonic time move together unless a VM was paused or the clock was stepped. */
const MAX_DIVERGENCE: Duration = SECOND;

/** How long a server that failed is asked last. */
const LATELY: Duration = HOUR;

/** A server that was asked only this long before the others agreed was outrun, and has not failed. */
const FAIR_CHANCE: Duration = SECOND / 4n;

/** In an outage, how often the whole list is asked all the same. */
const FULL_MEASUREMENT_EVERY: Duration = 15n * MINUTE;

export interface Memory {
  /** The host's clocks before the last measurement. */
  readonly taken: Now;
  /** What that measurement agreed on. */
  readonly reading?: Reading | undefined;
  /** Set if no server answered it. */
  readonly outage?: { readonly probes: number } | undefined;
  readonly failed: readonly { readonly name: string; readonly at: Tick }[];
}

/** A memory holds only while the host's two clocks have run on together. */
export function ifIntact(memory: Memory | undefined, now: Now): Memory | undefined {
  if (memory === undefined) return undefined;
  const ticks = now.tick - memory.taken.tick;
  return ticks >= 0n && abs(now.wall - memory.taken.wall - ticks) <= MAX_DIVERGENCE ? memory : undefined;
}

export function cachedReading({ reading }: Memory, maxAge: Duration, now: Tick): Reading | undefined {
  return reading !== undefined && reading.at <= now && now - reading.at < maxAge ? reading : undefined;
}

/** The number of the probe that takes the place of a measurement now, if one does. */
export function dueProbe({ outage, taken }: Memory, now: Tick): number | undefined {
  return now - taken.tick < FULL_MEASUREMENT_EVERY ? outage?.probes : undefined;
}

export function latelyFailed(memory: Memory | undefined, now: Tick): Memory["failed"] {
  return memory?.failed.filter(({ at }) => now - at < LATELY) ?? [];
}

export function wasAnswered({ inquiries }: Verdict): boolean {
  return inquiries.some(({ reply }) => reply !== undefined);
}

export function afterMeasuring(memory: Memory | undefined, verdict: Verdict, taken: Now, now: Tick): Memory {
  const answered = verdict.inquiries.flatMap(({ server, reply }) => (reply ? [server.name] : []));
  const failed = verdict.inquiries
    .filter(({ reply, since, attempts }) => !reply && (now - since >= FAIR_CHANCE || attempts[0]?.fault))
    .map(({ server }) => ({ name: server.name, at: now }));
  const news = [...answered, ...failed.map(({ name }) => name)];
  return {
    taken,
    reading: verdict.kind === "agreed" ? verdict.reading : undefined,
    outage: wasAnswered(verdict) ? undefined : (memory?.outage ?? { probes: 0 }),
    failed: [...latelyFailed(memory, now).filter(({ name }) => !news.includes(name)), ...failed],
  };
}
