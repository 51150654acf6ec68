// Runs a scenario's checks on the real core, cache rules and edge rule, and holds each check to its promises.
import type { Verdict } from "../../src/clock/agreement.ts";
import { proofChain } from "../../src/clock/chaining.ts";
import { measurement } from "../../src/clock/measurement.ts";
import type { Memory } from "../../src/clock/memory.ts";
import { probe } from "../../src/clock/probe.ts";
import { advance, isVerified, type Reading } from "../../src/clock/reading.ts";
import { Failure } from "../../src/input/failure.ts";
import { parseSource } from "../../src/resource/source.ts";
import { type Servers, type Worker, waitUntilVouched, watch } from "../../src/resource/watch.ts";
import { buildTimetable } from "../../src/schedule/timetable.ts";
import { UTC } from "../../src/time/calendar.ts";
import { formatDuration } from "../../src/time/duration.ts";
import { DAY, type Instant, MINUTE, SECOND } from "../../src/time/instant.ts";
import { formatRfc3339 } from "../../src/time/rfc3339.ts";
import { trustOf } from "../../src/trust/trust.ts";
import { type Check, holdCheck, type Look } from "./check-promises.ts";
import type { Dice } from "./dice.ts";
import { Machine } from "./machine.ts";
import { type Recording, simulate, type World } from "./network.ts";
import { type Hold, holdMeasurement, holdProbe, holdProof } from "./promises.ts";
import { listOf, type Scenario } from "./scenario.ts";

export interface Totals {
  checks: number;
  measurements: number;
  probes: number;
  requests: number;
  versions: number;
}

export interface Observer {
  readonly hold: Hold;
  readonly totals: Totals;
  readonly trace?: (line: string) => void;
}

const REFUSAL = new Failure("no quorum", "no-quorum");
const SHARE_PROVEN = 0.05;

/** Between two checks, the machine may be slewed, stepped or paused. */
function disturb({ scenario, dice, machine, trace }: World): void {
  if (dice.chance(0.2)) machine.slew(dice.pick(scenario.rates));
  if (dice.chance(scenario.steps ?? 0)) {
    machine.step(dice.pick([1n, -1n]) * dice.pick([2n * SECOND, MINUTE, DAY]));
    trace?.("the wall clock is stepped");
  }
  if (dice.chance(scenario.pauses ?? 0)) {
    const length = dice.between(2n * SECOND, 10n * MINUTE);
    const isCorrected = dice.chance(0.5);
    machine.pause(length);
    if (isCorrected) machine.step(length);
    trace?.(
      `the worker was paused for ${formatDuration(length)}${isCorrected ? ", and its wall clock corrected" : ""}`,
    );
  }
}

export async function runScenario(
  scenario: Scenario,
  dice: Dice,
  { hold, totals, ...observer }: Observer,
): Promise<void> {
  const source = parseSource({
    ...scenario.timer.source,
    ...scenario.settings,
    roughtime_servers: listOf(scenario),
  });
  const trust = trustOf(source.clock, "roughtime_quorum");
  const { schedule, versionsToEmit } = await buildTimetable(source.schedule);
  const machine = new Machine(scenario.start, scenario.wallError);
  machine.slew(dice.pick(scenario.rates));
  const trace =
    observer.trace &&
    ((line: string) =>
      observer.trace?.(`${formatRfc3339(machine.truth, UTC).slice(5, 23).padEnd(18)}  ${line}`));
  const world = { scenario, dice, machine, trace };
  const setting = { scenario, trust, hold };

  let memory: Memory | undefined;
  let lastFull: Recording<Verdict> | undefined;
  let check: Check;

  const note = (kind: "probe" | "measurement", recording: Recording<Verdict>): Verdict => {
    const { result } = recording;
    trace?.(
      `  ${kind}: ${result.kind === "agreed" ? `agreed by ${result.reading.signers.join(", ")}` : `refused, ${result.reason}`}`,
    );
    totals[`${kind}s`]++;
    totals.requests += recording.requests.length;
    check.askings.push({ kind, recording, lastFull });
    if (kind === "measurement") lastFull = recording;
    return result;
  };
  const servers: Servers = {
    measure: async (askLast) => {
      const recording = simulate(measurement(trust, { askLast }), world);
      const verdict = note("measurement", recording);
      holdMeasurement(recording, askLast, setting);
      return verdict;
    },
    probe: async (number) => {
      const recording = simulate(probe(trust, number), world);
      const verdict = note("probe", recording);
      holdProbe(recording, setting);
      return verdict;
    },
    readingFrom: (verdict): Reading => {
      if (verdict.kind === "agreed") return verdict.reading;
      if (source.fallback === "host" && verdict.fallback.kind === "allowed") return verdict.fallback.reading;
      throw REFUSAL;
    },
  };
  const worker: Worker = {
    now: () => machine.now(),
    sleep: async (duration) => machine.runUntil(machine.truthAt(machine.now().tick + duration)),
    recall: () => memory,
    remember: (kept) => {
      memory = kept;
    },
    servers: async () => servers,
    report: ({ reading, isCached, decision }, nap) => {
      const now = advance(reading, machine.now().tick);
      const look: Look = {
        now,
        isCached,
        decision,
        truth: machine.truth,
        measured: isVerified(reading) ? lastFull : undefined,
      };
      trace?.(
        `  ${isCached ? "cached" : "fresh"}: ${decision.kind}${nap ? `, and sleeps for ${formatDuration(nap)}` : ""}`,
      );
      check.looks.push(look);
    },
  };

  let previous: Instant = scenario.start - (scenario.start % (10n * MINUTE));
  while (machine.truth < scenario.start + scenario.length) {
    trace?.("check");
    check = { previous, askings: [], looks: [], versions: [] };
    try {
      const { reading, decision } = await watch({ ...source, schedule, previous }, worker);
      if (decision.kind === "fire") {
        const { estimate } = await waitUntilVouched(decision.turn.at, reading, worker);
        check.versions.push(...(await versionsToEmit(previous, decision.turn, estimate)).versions);
        trace?.(`  emits ${check.versions.map((version) => formatRfc3339(version, UTC)).join(", ")}`);
      }
    } catch (error) {
      if (error !== REFUSAL) throw error;
      check.wasRefused = true;
    }
    holdCheck(check, { ...setting, source, machine });
    previous = check.versions.at(-1) ?? previous;
    totals.checks++;
    totals.versions += check.versions.length;

    const measured = check.askings.at(-1)?.recording;
    if (measured?.result.kind === "agreed" && dice.chance(SHARE_PROVEN)) {
      trace?.("a get makes a proof");
      holdProof(simulate(proofChain(trust, measured.result, new Uint8Array()), world), measured, setting);
    }
    machine.runUntil(machine.truth + dice.between(61n * SECOND, 87n * SECOND));
    disturb(world);
  }
}
