// What a check emits, and when: never early, never twice, none lost, and never from the cache.
import { abs, max, SECOND } from "../../../src/time/instant.ts";
import type { Check } from "../checks.ts";
import { DEFAULTS, isSameList } from "../scenario.ts";
import { type Asking, isAsking, type Look } from "../worker.ts";
import { census } from "./census.ts";
import { type Hold, protection, wasHealthy, wasPaused } from "./conditions.ts";

/** A verified time that a check went by, and the last measurement before it. */
interface Grounded extends Look {
  readonly basis: Asking;
}

const NEVER_EARLY = {
  1: "1. fewer liars than the quorum cannot make a version early",
  2: "2. nor can a lying quorum, against an honest majority that can be heard",
};

function holdCache({ at, basis }: Grounded, { scenario }: Check, hold: Hold): void {
  const { ended, result, probe } = basis;
  const began = probe?.ended ?? basis.began;
  const { cache = DEFAULTS.cache } = scenario.settings;
  hold(
    "a cached reading is the last that was agreed, and expires",
    result.kind === "agreed" && at.tick - ended.tick < cache,
  );
  const isSteady = abs(at.wall - at.tick - (began.wall - began.tick)) <= SECOND;
  const isIntact = isSteady && at.losses === ended.losses && isSameList(basis.scenario, scenario);
  hold("a stepped clock, a reboot or an edit of the list ends the cache", isIntact);
}

function holdVersions(
  { scenario, previous, ended, output = [] }: Check,
  look: Grounded | undefined,
  hold: Hold,
): void {
  const { timer, settings } = scenario;
  const promise = look && protection(look.basis);
  for (const [index, version] of output.entries()) {
    const opening = timer.opening(output[index - 1] ?? previous, version);
    hold("no turn fires twice", opening !== undefined);
    if (opening !== undefined && promise) hold(NEVER_EARLY[promise], opening <= ended.truth);
  }
  const { backlog = 1 } = settings;
  if (timer.period !== undefined && backlog > 1 && output.length > 0) {
    const missed = Number((max(previous, ...output) - previous + timer.period - 1n) / timer.period);
    hold("a backlog holds every slot, up to its size", output.length === Math.min(missed, backlog));
  }
}

function holdTurn({ scenario, previous, output }: Check, { at, basis }: Grounded, hold: Hold): void {
  const { result, began } = basis;
  if (!output || !protection(basis) || wasPaused(began, at) || result.kind !== "agreed") return;
  const isTooWide = result.reading.latest - result.reading.earliest > 30n * SECOND;
  if (scenario.timer.nextTurn(previous, at.truth) === at.truth && !isTooWide)
    hold("no turn is lost", output.length > 0);
}

function holdPunctual(check: Check, looks: readonly Grounded[], hold: Hold): void {
  const { scenario, previous, began, ended, story, output } = check;
  const { punctual } = scenario.settings;
  const [first] = looks;
  if (punctual === undefined || first === undefined || output === undefined) return;
  const isAllWell =
    [first.basis, ...story.filter(isAsking)].every(wasHealthy) && !wasPaused(first.basis.began, ended);
  const turn = scenario.timer.nextTurn(previous, began.truth);
  const radius = max(0n, ...census(scenario).servers.map((server) => server.radius));
  // Near by the truth, with room for the first reading, whose bounds may be two radii from the truth.
  const doubt = 2n * radius + SECOND + (first.at.truth - first.basis.began.truth) / 8n;
  if (!isAllWell || turn <= first.at.truth || turn - began.truth + doubt > punctual) return;
  hold("a punctual check fires a turn that is near", output.length > 0);
  const isSlewed = scenario.rates.some((rate) => rate !== 1000n);
  // The estimate may be a radius late, and the reading that follows two.
  const limit = 3n * radius + 2n * SECOND + (isSlewed ? 31n * SECOND : 0n);
  hold("a punctual version is late only by the uncertainty", ended.truth - turn <= limit);
}

/** Gives the judge of one timer's checks, which it must see in order. */
export function versionJudge(hold: Hold): (check: Check) => void {
  let basis: Asking | undefined;
  return (check) => {
    const { story, output = [], failure } = check;
    if (failure) hold("a check fails only for want of a quorum", failure.code === "no-quorum");
    const looks: Grounded[] = [];
    for (const entry of story) {
      if (entry.kind === "measurement") basis = entry;
      if (isAsking(entry) || entry.kind === "host") continue;
      hold("a verified time comes from a measurement that agreed", basis?.result.kind === "agreed");
      if (basis) looks.push({ ...entry, basis });
    }
    for (const look of looks) if (look.kind === "cached") holdCache(look, check, hold);

    const [before, last] = [story.at(-2), story.at(-1)];
    const standing = last?.kind === "fresh" || last?.kind === "cached" ? looks.at(-1) : undefined;
    if (output.length > 0)
      hold(
        "every version rests on a full, fresh measurement",
        before?.kind === "measurement" && last?.kind !== "cached",
      );
    holdVersions(check, standing, hold);
    if (standing) holdTurn(check, standing, hold);
    holdPunctual(check, looks, hold);
  };
}
