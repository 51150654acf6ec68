// Runs one real step on the simulated machine and network, and keeps all that can be seen of it from outside.
import type { Verdict } from "../../src/clock/agreement.ts";
import type { Start } from "../../src/clock/protocol.ts";
import { Failure } from "../../src/input/failure.ts";
import { type Network, serversFor } from "../../src/resource/servers.ts";
import type { Worker } from "../../src/resource/worker.ts";
import type { Instant } from "../../src/time/instant.ts";
import { type Recording, simulate } from "./driver.ts";
import type { Moment } from "./machine.ts";
import type { Scenario } from "./scenario.ts";
import { pauseWorker, type World } from "./world.ts";

export interface Asking extends Recording<Verdict> {
  readonly kind: "measurement" | "probe";
  /** The probe that came just before. Its replies are among this one's `deliveries`, and `began` is its start. */
  readonly probe?: Asking;
}

/** A time that the step went by, as its log tells it. */
export interface Look {
  readonly kind: "fresh" | "cached" | "host";
  readonly at: Moment;
}

export interface Step<Output> {
  readonly scenario: Scenario;
  readonly began: Moment;
  readonly ended: Moment;
  /** In order. */
  readonly story: readonly (Asking | Look)[];
  /** Undefined if it failed, or was aborted. */
  readonly output: Output | undefined;
  readonly failure: Failure | undefined;
}

const ABORTED = new Failure("the step has timed out");

export function isAsking(entry: Asking | Look): entry is Asking {
  return entry.kind === "measurement" || entry.kind === "probe";
}

export function ask<State>(kind: Asking["kind"], start: Start<State, Verdict>, world: World): Asking {
  world.trace?.(`  ${kind}`);
  const recording = simulate(start, world);
  const { result } = recording;
  world.trace?.(
    `  ${kind}: ${result.kind === "agreed" ? `agreed by ${result.reading.signers.join(", ")}` : `refused, ${result.reason}`}`,
  );
  return { ...recording, kind };
}

function followProbe(probe: Asking, measurement: Asking): Asking {
  const deliveries = [...probe.deliveries, ...measurement.deliveries];
  return { ...measurement, probe, began: probe.began, deliveries };
}

function lookKind(timeLine: string): Look["kind"] {
  if (timeLine.includes("not verified")) return "host";
  return timeLine.includes("(cached") ? "cached" : "fresh";
}

function workerIn(world: World, story: (Asking | Look)[], abortAt: Instant): Worker {
  const { scenario, dice, machine, trace } = world;
  const now: Worker["now"] = () => machine.now();
  const log: Worker["log"] = (label, text) => {
    trace?.(`  ${label}: ${text.split("\n", 1)[0]}`);
    if (label === "time") story.push({ kind: lookKind(text), at: machine.moment() });
  };
  const sleep: Worker["sleep"] = async (ticks) => {
    if (dice.chance(scenario.pauses)) pauseWorker(world);
    machine.runUntil(machine.truthAt(machine.now().tick + ticks));
    if (machine.truth > abortAt) throw ABORTED;
  };

  let kind: Asking["kind"] = "measurement";
  const drive = async (start: Start<unknown, Verdict>): Promise<Verdict> => {
    const asking = ask(kind, start, world);
    const last = story.at(-1);
    story.push(last?.kind === "probe" ? followProbe(last, asking) : asking);
    kind = "measurement";
    return asking.result;
  };
  const servers: Worker["servers"] = async (source) => {
    const real = serversFor(source, { drive: drive as Network["drive"], now, log });
    const probe: typeof real.probe = (...args) => {
      kind = "probe";
      return real.probe(...args);
    };
    return { ...real, probe };
  };
  const calendars = (): never => {
    throw new Error("No simulated source has except_url.");
  };
  return { now, sleep, log, random: dice.random, warmUp: async () => {}, servers, calendars };
}

/** A step that sleeps past `abortAt` is aborted, as by Concourse's `timeout`. */
export async function runStep<Output>(
  world: World,
  abortAt: Instant,
  step: (worker: Worker) => Promise<Output>,
): Promise<Step<Output>> {
  const { scenario, machine, trace } = world;
  const story: (Asking | Look)[] = [];
  const began = machine.moment();
  try {
    const output = await step(workerIn(world, story, abortAt));
    return { scenario, began, ended: machine.moment(), story, output, failure: undefined };
  } catch (failure) {
    if (!(failure instanceof Failure)) throw failure;
    trace?.(`  error: ${failure.message.split("\n", 1)[0]}`);
    return { scenario, began, ended: machine.moment(), story, output: undefined, failure };
  }
}
