// The gate of a put and the `min_age` of a get, on the real servers and the real clock.
import { advance } from "../../clock/reading.ts";
import { Failure } from "../../input/failure.ts";
import type { ValuesOf } from "../../input/schema.ts";
import { quote } from "../../input/words.ts";
import { log } from "../../output/log.ts";
import { openTimeOf } from "../../schedule/open.ts";
import { sleep, tick } from "../../time/host.ts";
import type { Duration } from "../../time/instant.ts";
import { freshTime, logTime, verifiedTime } from "../fresh-time.ts";
import type { Source } from "../source.ts";
import { isUnverified, type Version } from "../version.ts";
import type { GATE_FIELDS } from "./params.ts";
import { type Gate, judgeAge, judgeGate, type Signed as Reading } from "./verdict.ts";
import { type Judgement, type Tools, waitOut } from "./waiting.ts";

export interface Passage {
  readonly reading: Reading;
  /** The reason, if that is what let the build through. */
  readonly override: string | undefined;
}

function toolsFor(source: Source, timeOf: typeof freshTime): Tools {
  return {
    measure: async () => {
      const time = await timeOf(source);
      logTime(time, source.schedule.zone);
      return advance(time, tick());
    },
    sleep,
    report: (text) => log("next", text),
    warn: (text) => log("warning", text),
  };
}

async function judgeOnce(gate: Gate, { measure }: Tools): Promise<Judgement> {
  const reading = await measure();
  return { reading, verdict: judgeGate(gate, reading) };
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
    openTime: await openTimeOf(source.schedule, extra),
    zone: source.schedule.zone,
    runway,
    override,
  };

  const tools = toolsFor(source, override === undefined ? verifiedTime : freshTime);
  const { reading, verdict } = await (mode === "wait"
    ? waitOut((now) => judgeGate(gate, now), tools)
    : judgeOnce(gate, tools));
  if (verdict.kind === "open") {
    tools.report(verdict.reason + (override === undefined ? "" : ", so the override is not needed"));
    return { reading, override: undefined };
  }
  if (verdict.kind === "overridden" && override !== undefined) {
    tools.warn(`overridden, for the reason ${quote(override)}, though ${verdict.reason}.`);
    return { reading, override };
  }
  throw new Failure(`${verdict.reason}.\nTo pass all the same, give a reason as text in params.override.`);
}

/** Returns once the version is `minAge` old. */
export async function soak(source: Source, { instant, fields }: Version, minAge: Duration): Promise<void> {
  if (isUnverified(fields)) {
    throw new Failure(
      `the version ${fields.time} is marked unverified: it came from a host's clock, so min_age cannot tell its age. Run the put again once the servers answer.`,
    );
  }
  const tools = toolsFor(source, verifiedTime);
  const rule = { since: instant, minAge, zone: source.schedule.zone };
  const { verdict } = await waitOut((now) => judgeAge(rule, now), tools);
  if (verdict.kind !== "open") throw new Failure(`${verdict.reason}.`);
  tools.report(verdict.reason);
}
