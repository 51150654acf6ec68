// The gate of a put and the `min_age` of a get, on a worker's servers and clock.
import { advance, isVerified, type Reading } from "../../clock/reading.ts";
import { Failure } from "../../input/failure.ts";
import { describeRule } from "../../schedule/hints/gate.ts";
import { buildOpenTime } from "../../schedule/open.ts";
import type { Duration } from "../../time/instant.ts";
import { freshTime, logTime, verifiedTime } from "../fresh-time.ts";
import type { Source } from "../source.ts";
import { isUnverified, type Version } from "../version.ts";
import { THIS_WORKER, type Worker } from "../worker.ts";
import { prepareGate } from "./look.ts";
import { describeOverride, dropPlaceholder } from "./override.ts";
import type { GateParams } from "./params.ts";
import { judgeAge, type Ruling, UNVERIFIED, unknownFreezes } from "./ruling.ts";
import { judgeNow, type Look, measureAtLast, type Ruled, type Waiter, waitOut } from "./waiting.ts";

export interface Passage {
  readonly reading: Reading;
  /** The reason, if that is what let the build through. */
  readonly override: string | undefined;
}

const OVERRIDE_NEEDS_TIME =
  "An override needs a time for its version too. To let it take the host's clock, set roughtime_fallback: host in source.";

/** The time for a put with an override, which alone may fall back to the host's clock. */
async function overrideTime(source: Source, worker: Worker): Promise<Reading> {
  try {
    return await freshTime(source, worker);
  } catch (error) {
    if (!(error instanceof Failure) || error.code !== "no-quorum" || source.fallback === "host") throw error;
    const [cause, ...details] = error.message.split("\n");
    throw new Failure([`${cause} ${OVERRIDE_NEEDS_TIME}`, ...details].join("\n"), error.code);
  }
}

function waiterFor(
  source: Source,
  getTime: typeof overrideTime,
  label: "gate" | "soak",
  worker: Worker,
): Waiter {
  return {
    measure: async () => {
      const time = await getTime(source, worker);
      logTime(time, source.schedule.zone, { worker });
      return time;
    },
    tick: () => worker.now().tick,
    sleep: worker.sleep,
    report: (text) => worker.log(label, text),
    warn: (text) => worker.log("warning", text),
  };
}

async function judgeOnce(look: Look, measured: Reading, waiter: Waiter): Promise<Ruled> {
  return judgeNow(await look(measured), measured, waiter);
}

/** One put at its gate. */
interface Attempt {
  readonly source: Source;
  readonly waits: boolean;
  readonly prepare: () => Promise<Look>;
  readonly worker: Worker;
}

async function passWhenOpen({ source, waits, prepare, worker }: Attempt): Promise<Passage> {
  const look = await prepare();
  const waiter = waiterFor(source, verifiedTime, "gate", worker);
  const { reading, ruling } = await (waits
    ? waitOut(look, waiter)
    : judgeOnce(look, await waiter.measure(), waiter));
  if (ruling.kind !== "open")
    throw new Failure(`${ruling.reason}.\nTo pass all the same, give a reason as text in params.override.`);
  waiter.report(ruling.reason);
  return { reading, override: undefined };
}

/** A file or URL that cannot be read must not stop an emergency, so that is a ruling here, and no error. */
async function judgeLeniently({ prepare }: Attempt, measured: Reading, waiter: Waiter): Promise<Ruling> {
  // No certificate can be dated by the host's clock, so no URL is asked.
  if (!isVerified(measured)) return UNVERIFIED;
  try {
    return (await judgeOnce(await prepare(), measured, waiter)).ruling;
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    return unknownFreezes(error);
  }
}

async function passByOverride(attempt: Attempt, override: string): Promise<Passage> {
  const { source, waits, worker } = attempt;
  // An override excuses no mistake in the source itself.
  await buildOpenTime(source.schedule);
  const waiter = waiterFor(source, overrideTime, "gate", worker);
  const measured = await (waits ? measureAtLast(waiter) : waiter.measure());
  const { kind, reason } = await judgeLeniently(attempt, measured, waiter);
  if (kind === "open") waiter.report(`${reason}, so the override is not needed`);
  else waiter.warn(`${describeOverride(override, process.env.BUILD_CREATED_BY)}, though ${reason}.`);
  return { reading: advance(measured, waiter.tick()), override: kind === "open" ? undefined : override };
}

/** Returns only if the build may go on. */
export function passGate(
  given: Source,
  params: GateParams,
  folder: string,
  worker = THIS_WORKER,
): Promise<Passage> {
  const source = { ...given, schedule: given.gateSchedule };
  worker.log("gate", `the rule is: ${describeRule(source.schedule)}`);
  const override = dropPlaceholder(params.override, (text) => worker.log("warning", text));
  const prepare = (): Promise<Look> => prepareGate(source, params, folder, worker);
  const attempt = { source, waits: params.gate === "wait", prepare, worker };
  return override === undefined ? passWhenOpen(attempt) : passByOverride(attempt, override);
}

/** Returns once the version is `minAge` old. */
export async function soak(
  source: Source,
  { instant, fields }: Version,
  minAge: Duration,
  worker = THIS_WORKER,
): Promise<void> {
  if (isUnverified(fields)) {
    throw new Failure(
      `the version ${fields.time} is marked unverified: it came from a host's clock, so min_age cannot tell its age. Run the put again once the servers answer.`,
    );
  }
  const waiter = waiterFor(source, verifiedTime, "soak", worker);
  const age = { since: instant, minAge, zone: source.schedule.zone };
  const { ruling } = await waitOut(async () => ({ judge: (reading) => judgeAge(age, reading) }), waiter);
  if (ruling.kind !== "open") throw new Failure(`${ruling.reason}.`);
  waiter.report(ruling.reason);
}
