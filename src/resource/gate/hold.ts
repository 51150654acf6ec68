// The gate of a put and the `min_age` of a get, on the real servers and the real clock.
import { advance, type Reading } from "../../clock/reading.ts";
import { Failure } from "../../input/failure.ts";
import type { ValuesOf } from "../../input/schema.ts";
import { quote } from "../../input/words.ts";
import { log } from "../../output/log.ts";
import { buildOpenTime } from "../../schedule/open.ts";
import { sleep, tick } from "../../time/host.ts";
import type { Duration } from "../../time/instant.ts";
import { freshTime, logTime, verifiedTime } from "../fresh-time.ts";
import type { Source } from "../source.ts";
import { isUnverified, type Version } from "../version.ts";
import type { GATE_FIELDS } from "./params.ts";
import { type Gate, judgeAge, judgeGate } from "./ruling.ts";
import { type Ruled, type Waiter, waitOut } from "./waiting.ts";

export interface Passage {
  readonly reading: Reading;
  /** The reason, if that is what let the build through. */
  readonly override: string | undefined;
}

function waiterFor(source: Source, timeOf: typeof freshTime, label: "gate" | "soak"): Waiter {
  return {
    measure: async () => {
      const time = await timeOf(source);
      logTime(time, source.schedule.zone);
      return advance(time, tick());
    },
    sleep,
    report: (text) => log(label, text),
    warn: (text) => log("warning", text),
  };
}

async function judgeOnce(gate: Gate, { measure }: Waiter): Promise<Ruled> {
  const reading = await measure();
  return { reading, ruling: judgeGate(gate, reading) };
}

/** Returns only if the build may go on. */
export async function passGate(
  source: Source,
  params: ValuesOf<typeof GATE_FIELDS>,
  folder: string,
): Promise<Passage> {
  const { gate: mode, runway = 0n, except_file: path, override } = params;
  const extra =
    path === undefined ? undefined : await (await import("./except-file.ts")).readExceptFile(path, folder);
  const gate = {
    openTime: await buildOpenTime(source.schedule, extra),
    zone: source.schedule.zone,
    runway,
    override,
  };

  const waiter = waiterFor(source, override === undefined ? verifiedTime : freshTime, "gate");
  const { reading, ruling } = await (mode === "wait"
    ? waitOut((now) => judgeGate(gate, now), waiter)
    : judgeOnce(gate, waiter));
  if (ruling.kind === "open") {
    waiter.report(ruling.reason + (override === undefined ? "" : ", so the override is not needed"));
    return { reading, override: undefined };
  }
  if (ruling.kind === "overridden" && override !== undefined) {
    waiter.warn(`overridden, for the reason ${quote(override)}, though ${ruling.reason}.`);
    return { reading, override };
  }
  throw new Failure(`${ruling.reason}.\nTo pass all the same, give a reason as text in params.override.`);
}

/** Returns once the version is `minAge` old. */
export async function soak(source: Source, { instant, fields }: Version, minAge: Duration): Promise<void> {
  if (isUnverified(fields)) {
    throw new Failure(
      `the version ${fields.time} is marked unverified: it came from a host's clock, so min_age cannot tell its age. Run the put again once the servers answer.`,
    );
  }
  const waiter = waiterFor(source, verifiedTime, "soak");
  const rule = { since: instant, minAge, zone: source.schedule.zone };
  const { ruling } = await waitOut((now) => judgeAge(rule, now), waiter);
  if (ruling.kind !== "open") throw new Failure(`${ruling.reason}.`);
  waiter.report(ruling.reason);
}
