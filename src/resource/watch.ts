// How a check learns whether a version is due: from memory, a probe or a measurement. It does no I/O of its own,
// so the simulation runs it as it is.
import {
  afterMeasuring,
  cachedReading,
  dueProbe,
  ifIntact,
  latelyFailed,
  type Memory,
  wasAnswered,
} from "../clock/memory.ts";
import { advance, type Reading, tickVouchingFor } from "../clock/reading.ts";
import type { Schedule } from "../schedule/turn.ts";
import type { Duration, Instant } from "../time/instant.ts";
import { type Decision, decide, napBefore } from "./edge.ts";
import type { Servers } from "./servers.ts";
import type { Source } from "./source.ts";
import type { Worker } from "./worker.ts";

/** Three naps reach a turn on the worst clock. The limit is for servers whose time stands still. */
const MAX_NAPS = 5;

/** What watching needs of the machine, for one source. */
export interface Watcher extends Pick<Worker, "now" | "sleep"> {
  readonly recall: () => Memory | undefined;
  readonly remember: (memory: Memory) => void;
  readonly servers: () => Promise<Servers>;
  /** Hears of each assessment, and of the sleep that follows it, if one does. */
  readonly report: (assessment: Assessment, nap: Duration | undefined) => void;
}

export interface Watch extends Pick<Source, "cache" | "fallback" | "punctual"> {
  readonly schedule: Schedule;
  readonly previous: Instant | undefined;
}

export interface Assessment {
  readonly reading: Reading;
  readonly isCached: boolean;
  readonly decision: Decision;
}

/** Memory and probes can only say that nothing is due. Every new version rests on a full, fresh measurement. */
async function assess(
  { schedule, previous, cache, fallback, punctual }: Watch,
  worker: Watcher,
): Promise<Assessment> {
  const by = (reading: Reading, isCached = false): Assessment => ({
    reading,
    isCached,
    decision: decide(schedule, previous, advance(reading, worker.now().tick), punctual),
  });
  const remember = (memory: Memory): void => (cache > 0n ? worker.remember(memory) : undefined);
  const memory = cache > 0n ? ifIntact(worker.recall(), worker.now()) : undefined;

  const cached = memory && cachedReading(memory, cache, worker.now().tick);
  const byCache = cached && by(cached, true);
  if (byCache?.decision.kind === "idle") return byCache;

  const servers = await worker.servers();
  const number = memory && dueProbe(memory, worker.now().tick);
  if (memory !== undefined && number !== undefined) {
    const verdict = await servers.probe(number);
    if (verdict.kind === "refused" && verdict.fallback.kind === "allowed" && !wasAnswered(verdict)) {
      remember({ ...memory, outage: { probes: number + 1 } });
      const byHost = by(verdict.fallback.reading);
      if (fallback === "fail" || byHost.decision.kind === "idle")
        return { ...byHost, reading: servers.readingFrom(verdict) };
    }
  }

  const before = worker.now();
  const verdict = await servers.measure(latelyFailed(memory, before.tick).map(({ name }) => name));
  remember(afterMeasuring(memory, verdict, before, worker.now().tick));
  return by(servers.readingFrom(verdict));
}

/** Gives the assessment that stands. With `punctual`, it sleeps toward a turn that is near, and assesses again. */
export async function watch(rule: Watch, worker: Watcher): Promise<Assessment> {
  for (let naps = 0; ; naps++) {
    const assessment = await assess(rule, worker);
    const { decision, reading } = assessment;
    const mayNap = rule.punctual !== undefined && decision.kind === "idle" && naps < MAX_NAPS;
    const nap = mayNap
      ? napBefore(decision.turn, advance(reading, worker.now().tick), rule.punctual)
      : undefined;
    worker.report(assessment, nap);
    if (nap === undefined) return assessment;
    await worker.sleep(nap);
  }
}

/** Sleeps until the reading vouches that `moment` has passed, and gives it as it is then. */
export async function waitUntilVouched(
  moment: Instant,
  reading: Reading,
  worker: Pick<Worker, "now" | "sleep">,
): Promise<Reading> {
  const due = tickVouchingFor(reading, moment);
  for (let now = worker.now().tick; ; now = worker.now().tick) {
    if (now >= due) return advance(reading, now);
    await worker.sleep(due - now);
  }
}
