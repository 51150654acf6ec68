// How a check learns whether a version is due: from memory, a probe or a measurement. It does no I/O of its own,
// so the simulation runs it as it is.
import {
  afterMeasuring,
  afterProbing,
  cachedReading,
  type Memory,
  outageToProbe,
  planMeasurement,
} from "../clock/memory.ts";
import type { Probed } from "../clock/probe.ts";
import {
  advance,
  CONTRADICTION,
  type Doubt,
  doubtHost,
  type Reading,
  readHost,
  tickVouchingFor,
} from "../clock/reading.ts";
import type { Duration, Instant } from "../time/instant.ts";
import { type Decision, napBefore } from "./edge.ts";
import type { Planner } from "./planner.ts";
import type { Servers } from "./servers.ts";
import type { Source } from "./source.ts";
import type { Worker } from "./worker.ts";

/** Three naps reach a turn on the worst clock. The limit is for servers whose time stands still. */
const MAX_NAPS = 5;

/** What watching needs of the machine, for one source. */
export interface Watcher extends Pick<Worker, "now" | "random">, Pick<Planner, "decide" | "nap"> {
  readonly recall: () => Memory | undefined;
  readonly remember: (memory: Memory) => void;
  readonly servers: () => Promise<Servers>;
  /** Hears of each assessment, and of the sleep that follows it, if one does. */
  readonly report: (assessment: Assessment, nap: Duration | undefined) => void;
}

type Watch = Pick<Source, "cache" | "punctual">;

export interface Assessment {
  readonly reading: Reading;
  readonly isCached: boolean;
  readonly decision: Decision;
}

async function judge(reading: Reading, { decide }: Watcher): Promise<Assessment> {
  return { reading, isCached: false, decision: await decide(reading) };
}

function doubtFromMarks({ marks }: Memory, { now }: Watcher): Doubt | undefined {
  return marks.map((mark) => doubtHost(mark, now())).find(Boolean);
}

/** Memory and probes can only say that nothing is due. Every new version rests on a full, fresh measurement. */
async function assess(rule: Watch, memory: Memory, worker: Watcher): Promise<Assessment> {
  const cached = cachedReading(memory, rule.cache, worker.now());
  const byCache = cached && (await judge(cached, worker));
  if (byCache?.decision.kind === "idle") return { ...byCache, isCached: true };

  const servers = await worker.servers();
  const measure = async (known: Memory, probed?: Probed): Promise<Assessment> => {
    const taken = worker.now();
    const verdict = await servers.measure({
      ...planMeasurement(known, taken.tick),
      probed: probed?.inquiries,
    });
    const after = afterMeasuring(known, verdict, { taken, ended: worker.now().tick, probed });
    worker.remember(after);
    return judge(servers.readingFrom(verdict, doubtFromMarks(after, worker)), worker);
  };
  const outage = outageToProbe(memory, worker.now().tick);
  if (outage === undefined) return measure(memory);

  const probed = await servers.probe(outage, memory.contacts);
  const known = afterProbing(memory, outage, probed);
  worker.remember(known);
  if (probed.isPromising) return measure(known, probed);

  servers.requireFallback(probed, doubtFromMarks(known, worker));
  const byHost = await judge(readHost(worker.now()), worker);
  if (byHost.decision.kind === "idle") return { ...byHost, reading: servers.readingFrom(probed) };
  if (outage.barsFallback) servers.requireFallback(probed, CONTRADICTION);
  return measure(known, probed);
}

/** Gives the assessment that stands. With `punctual`, it sleeps toward a turn that is near, and assesses again. */
export async function watch(rule: Watch, worker: Watcher): Promise<Assessment> {
  const hasFile = rule.cache > 0n;
  let memory = (hasFile && worker.recall()) || { taken: worker.now(), marks: [], failed: [], contacts: [] };
  // What was learned before a nap holds after it, with a file or without.
  const remember = (learned: Memory): void => {
    memory = learned;
    if (hasFile) worker.remember(learned);
  };
  for (let naps = 0; ; naps++) {
    const assessment = await assess(rule, memory, { ...worker, remember });
    const { decision, reading } = assessment;
    const mayNap = rule.punctual !== undefined && decision.kind === "idle" && naps < MAX_NAPS;
    const nap = mayNap
      ? napBefore(decision.turn, advance(reading, worker.now().tick), rule.punctual, worker.random())
      : undefined;
    worker.report(assessment, nap);
    if (nap === undefined) return assessment;
    await worker.nap(nap, reading);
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
