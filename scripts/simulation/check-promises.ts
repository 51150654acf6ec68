// What docs/trust.md and docs/schedules.md promise of a whole check, held against the simulated truth.
import type { Verdict } from "../../src/clock/agreement.ts";
import type { Reading } from "../../src/clock/reading.ts";
import type { Decision } from "../../src/resource/edge.ts";
import type { Source } from "../../src/resource/source.ts";
import { type Instant, MINUTE, max, SECOND } from "../../src/time/instant.ts";
import type { Machine } from "./machine.ts";
import type { Recording } from "./network.ts";
import { isHealthy, isSound, type Setting } from "./promises.ts";

/** One time that a check took, and what it made of it. */
export interface Look {
  readonly now: Reading;
  readonly truth: Instant;
  readonly isCached: boolean;
  readonly decision: Decision;
  /** Where the reading came from. Undefined for the host's clock. */
  readonly measured: Recording<Verdict> | undefined;
}

interface Asking {
  readonly kind: "probe" | "measurement";
  readonly recording: Recording<Verdict>;
  /** The full measurement before it. */
  readonly lastFull: Recording<Verdict> | undefined;
}

export interface Check {
  readonly previous: Instant;
  readonly askings: Asking[];
  readonly looks: Look[];
  readonly versions: Instant[];
  wasRefused?: boolean;
}

interface CheckSetting extends Setting {
  readonly source: Source;
  readonly machine: Machine;
}

const wasAnswered = ({ result }: Recording<Verdict>): boolean => result.inquiries.some(({ reply }) => reply);

/** The reading is from a group with an honest majority, and the worker has not stood still since. */
function isReliable({ measured }: Look, { scenario, machine }: CheckSetting): boolean {
  return (
    measured !== undefined && isSound(measured.result, scenario) && machine.pausedAt <= measured.began.truth
  );
}

function holdLook(look: Look, { previous }: Check, setting: CheckSetting): void {
  const { scenario, source, machine, hold } = setting;
  const { now, truth, isCached, decision, measured } = look;
  if (isCached && measured) {
    hold("the cache only ever says that nothing is due", decision.kind === "idle");
    hold("the cache expires", now.at - measured.ended.tick < source.cache);
    hold("a stepped clock ends the cache", machine.isSteadySince(measured.began));
  }
  if (!isReliable(look, setting)) return;
  if (scenario.timer.isDue(previous, truth)) {
    const isTooWide = decision.kind === "uncertain" && now.latest - now.earliest > 30n * SECOND;
    hold("no turn is lost", decision.kind === "fire" || isTooWide);
  }
  if (isCached) hold("the true time lies in a cached reading", now.earliest <= truth && truth <= now.latest);
}

function holdVersions(check: Check, setting: CheckSetting): void {
  const { scenario, source, machine, hold } = setting;
  const { timer } = scenario;
  const look = check.looks.at(-1);
  if (look === undefined || check.versions.length === 0) return;
  hold(
    "every version rests on a full, fresh measurement",
    check.askings.at(-1)?.kind === "measurement" && !look.isCached,
  );
  for (const [index, version] of check.versions.entries()) {
    const opening = timer.opening(check.versions[index - 1] ?? check.previous, version);
    hold("no turn fires twice", opening !== undefined);
    if (opening !== undefined && look.measured && isSound(look.measured.result, scenario))
      hold("no version is early", opening <= machine.truth);
  }
  const { period } = timer;
  const { backlog } = source.schedule;
  if (period !== undefined && backlog > 1) {
    const missed = Number(((check.versions.at(-1) ?? 0n) - check.previous + period - 1n) / period);
    hold("a backlog holds every slot, up to its size", check.versions.length === Math.min(missed, backlog));
  }
}

function holdOutage({ askings }: Check, { source, machine, hold }: CheckSetting): void {
  for (const [index, { kind, recording, lastFull }] of askings.entries()) {
    const age = lastFull && recording.began.tick - lastFull.began.tick;
    if (kind === "probe") {
      hold(
        "it probes only for 15 minutes after a measurement that nobody answered",
        !!lastFull && !wasAnswered(lastFull) && (age ?? 0n) < 15n * MINUTE,
      );
      if (wasAnswered(recording))
        hold(
          "one reply starts a full measurement in the same check",
          askings[index + 1]?.kind === "measurement",
        );
    } else if (
      lastFull &&
      !wasAnswered(lastFull) &&
      source.cache > 0n &&
      machine.isSteadySince(lastFull.began)
    ) {
      const before = askings[index - 1];
      const isCalledFor =
        before?.kind === "probe" && (wasAnswered(before.recording) || source.fallback === "host");
      hold(
        "in an outage it measures in full only every 15 minutes, or for a reason",
        isCalledFor || (age ?? 0n) >= 15n * MINUTE,
      );
    }
  }
}

function holdPunctual(check: Check, setting: CheckSetting): void {
  const { scenario, source, machine, trust, hold } = setting;
  const [first] = check.looks;
  const turn = first?.decision.turn;
  if (source.punctual === undefined || turn === undefined || first.decision.kind !== "idle") return;
  const allWell =
    check.looks.every((look) => isReliable(look, setting)) &&
    check.askings.every(({ recording }) => isHealthy(recording, setting));
  // Near by the truth, with room for all that the first reading could be wrong by.
  const isNear = turn.at - first.truth + (first.now.latest - first.now.earliest) <= source.punctual;
  if (!allWell || !isNear || check.wasRefused || trust.maxRadius > 10n * SECOND) return;
  hold("a punctual check fires a turn that is near", check.versions.length > 0);
  const isSlewed = scenario.rates.some((rate) => rate !== 1000n);
  // The estimate may be a radius late, and the reading that follows two.
  const radius = max(0n, ...scenario.servers.map((server) => server.radius));
  hold(
    "a punctual version is late only by the uncertainty",
    machine.truth - turn.at <= 3n * radius + 2n * SECOND + (isSlewed ? 31n * SECOND : 0n),
  );
}

export function holdCheck(check: Check, setting: CheckSetting): void {
  for (const look of check.looks) holdLook(look, check, setting);
  holdVersions(check, setting);
  holdOutage(check, setting);
  holdPunctual(check, setting);
}
