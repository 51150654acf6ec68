// The gate of a put and the `min_age` of a get, on a worker's servers and clock.
import type { Reading } from "../../clock/reading.ts";
import { Failure } from "../../input/failure.ts";
import type { Duration } from "../../time/instant.ts";
import { freshTime, logTime, verifiedTime } from "../fresh-time.ts";
import type { Source } from "../source.ts";
import { isUnverified, type Version } from "../version.ts";
import { THIS_WORKER, type Worker } from "../worker.ts";
import { prepareGate } from "./look.ts";
import { describeOverride, dropPlaceholder } from "./override.ts";
import type { GateParams } from "./params.ts";
import { judgeAge } from "./ruling.ts";
import { judgeNow, type Look, type Ruled, type Waiter, waitOut } from "./waiting.ts";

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

async function judgeOnce(look: Look, waiter: Waiter): Promise<Ruled> {
  const measured = await waiter.measure();
  return judgeNow(await look(measured), measured, waiter);
}

/** Returns only if the build may go on. */
export async function passGate(
  given: Source,
  params: GateParams,
  folder: string,
  worker = THIS_WORKER,
): Promise<Passage> {
  const source = { ...given, schedule: given.gateSchedule };
  const override = dropPlaceholder(params.override, (text) => worker.log("warning", text));
  const look = await prepareGate(source, { ...params, override }, folder, worker);
  const waiter = waiterFor(source, override === undefined ? verifiedTime : overrideTime, "gate", worker);
  const { reading, ruling } = await (params.gate === "wait" ? waitOut : judgeOnce)(look, waiter);
  if (ruling.kind === "open") {
    waiter.report(ruling.reason + (override === undefined ? "" : ", so the override is not needed"));
    return { reading, override: undefined };
  }
  if (ruling.kind === "overridden" && override !== undefined) {
    waiter.warn(`${describeOverride(override, process.env.BUILD_CREATED_BY)}, though ${ruling.reason}.`);
    return { reading, override };
  }
  throw new Failure(`${ruling.reason}.\nTo pass all the same, give a reason as text in params.override.`);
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
