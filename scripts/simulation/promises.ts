// What docs/trust.md promises of one measurement, probe or proof, held against the simulated truth.
import type { Verdict } from "../../src/clock/agreement.ts";
import type { Reply } from "../../src/clock/protocol.ts";
import { contradictionsIn } from "../../src/roughtime/chain.ts";
import { abs, type Duration, MILLISECOND, max, SECOND } from "../../src/time/instant.ts";
import { smallestMajority } from "../../src/trust/settings.ts";
import type { Trust } from "../../src/trust/trust.ts";
import { isCutOff, type Recording } from "./network.ts";
import { operatorOf, type Scenario, type SimulatedServer } from "./scenario.ts";

/** Says whether a promise was kept. It is called only where the promise's conditions are met. */
export type Hold = (promise: string, kept: boolean) => void;

export interface Setting {
  readonly scenario: Scenario;
  readonly trust: Trust;
  readonly hold: Hold;
}

const listed = ({ servers }: Scenario): SimulatedServer[] => servers.filter(({ retired }) => !retired);
const operatorsOf = (servers: readonly SimulatedServer[]): Set<string> => new Set(servers.map(operatorOf));
const liarsOf = (scenario: Scenario): Set<string> =>
  operatorsOf(listed(scenario).filter(({ lie }) => lie !== undefined));

function signersOf(verdict: Verdict, { servers }: Scenario): Set<string> {
  const names = verdict.kind === "agreed" ? verdict.reading.signers : [];
  return operatorsOf(servers.filter(({ name }) => names.includes(name)));
}

/** Fewer than half of those that agree lie. */
export function isSound(verdict: Verdict, scenario: Scenario): boolean {
  const [signers, liars] = [signersOf(verdict, scenario), liarsOf(scenario)];
  return 2 * [...signers].filter((operator) => liars.has(operator)).length < signers.size;
}

/** The honest servers that answer a first request within a quarter of a second. */
function promptKeysOf(
  { began, ended, wasPaused }: Recording<unknown>,
  scenario: Scenario,
): SimulatedServer[] {
  if (wasPaused || scenario.behindProxy || isCutOff(scenario, began.truth, ended.truth)) return [];
  const isDnsQuick = scenario.dns !== "dead" && scenario.dns < 50n * MILLISECOND;
  return listed(scenario)
    .filter(({ defect, loss, spoils, named }) => !defect && !loss && !spoils && (!named || isDnsQuick))
    .filter(({ roundTrip, lie }) => roundTrip < 200n * MILLISECOND && lie === undefined);
}

/** Those of them whose operator has no lying key. */
function promptOf(recording: Recording<unknown>, scenario: Scenario): SimulatedServer[] {
  const liars = liarsOf(scenario);
  return promptKeysOf(recording, scenario).filter((server) => !liars.has(operatorOf(server)));
}

/** Every server is honest, prompt and certain enough. */
export function isHealthy(recording: Recording<unknown>, { scenario, trust }: Setting): boolean {
  return (
    promptOf(recording, scenario).filter(({ radius }) => radius <= trust.maxRadius).length ===
    listed(scenario).length
  );
}

function holdManners({ began, ended, requests }: Recording<unknown>, { trust, hold }: Setting): void {
  hold("it is done by the deadline", ended.tick - began.tick <= trust.timeout + MILLISECOND);
  hold(
    "a retired key is never asked",
    requests.every(({ server }) => !server.retired),
  );
}

function holdBackoff({ requests }: Recording<Verdict>, hold: Hold): void {
  const tries = new Map<unknown, { tick: bigint; wait: Duration }>();
  for (const { route, tick } of requests) {
    const last = tries.get(route.endpoint);
    if (last)
      hold("an address is asked again only after 1 s × 1.5ⁿ", tick - last.tick >= last.wait - MILLISECOND);
    tries.set(route.endpoint, { tick, wait: last ? (last.wait * 3n) / 2n : SECOND });
  }
}

function holdAgreement(recording: Recording<Verdict>, { scenario, trust, hold }: Setting): void {
  const { result: verdict, ended, wasPaused } = recording;
  if (verdict.kind !== "agreed") return;
  const { earliest, latest } = verdict.reading;
  const signers = signersOf(verdict, scenario);
  hold("a quorum of operators signs", signers.size >= trust.quorum);
  if (isSound(verdict, scenario)) {
    hold("earliest has truly passed, even across a pause", earliest <= ended.truth);
    if (!wasPaused) hold("the true time lies in the reading", ended.truth <= latest);
  }

  // By this much the truth lies outside the reading. A server's own error and the waiting use up part of that.
  const miss =
    max(earliest - ended.truth, ended.truth - latest) - SECOND - (ended.truth - recording.began.truth) / 2n;
  const rulesOut = ({ radius }: SimulatedServer): boolean => 2n * radius < miss;
  const waited = ended.tick - recording.began.tick;
  if (max(earliest - ended.wall, ended.wall - latest) <= 11n * SECOND + waited / 4n) return;
  const witnesses = operatorsOf(promptOf(recording, scenario).filter(rulesOut));
  const spoilers = waited < trust.timeout ? promptKeysOf(recording, scenario).filter(rulesOut) : [];
  if (witnesses.size > 0 || spoilers.length > 0)
    hold(
      "liars far from the host must outnumber the honest, of any radius, and have no honest key",
      signers.size > witnesses.size && !spoilers.some((server) => signers.has(operatorOf(server))),
    );
}

function holdFallback(
  { result: verdict, ended, began, wasPaused }: Recording<Verdict>,
  { scenario, hold }: Setting,
): void {
  if (verdict.kind !== "refused" || wasPaused) return;
  const answered = scenario.servers.filter(({ name }) =>
    verdict.inquiries.some(({ server, reply }) => reply && server.name === name),
  );
  const slack = 2n * (ended.truth - began.truth) + SECOND;
  const isFar = (a: Duration, b: Duration, reach: Duration): boolean => abs(a - b) > reach + slack;
  const objects = answered.some(
    ({ lie = 0n, radius }) =>
      isFar(lie, ended.wall - ended.truth, 2n * radius + 10n * SECOND) ||
      answered.some((other) => isFar(lie, other.lie ?? 0n, 2n * (radius + other.radius))),
  );
  if (objects) hold("no fallback against a signed reply", verdict.fallback.kind !== "allowed");
}

export function holdMeasurement(
  recording: Recording<Verdict>,
  askLast: readonly string[],
  setting: Setting,
): void {
  const { scenario, trust, hold } = setting;
  const { result: verdict, requests, began } = recording;
  holdManners(recording, setting);
  holdBackoff(recording, hold);
  holdAgreement(recording, setting);
  holdFallback(recording, setting);

  const able = operatorsOf(
    promptOf(recording, scenario).filter(({ radius }) => radius <= trust.maxRadius),
  ).size;
  const enough =
    liarsOf(scenario).size === 0 ? trust.quorum : Math.max(trust.quorum, smallestMajority(trust.operators));
  if (able >= enough && BigInt(trust.servers.length + 1) * 300n * MILLISECOND < trust.timeout)
    hold("dead and slow servers, and a minority of liars, do not stop it", verdict.kind === "agreed");
  if (isHealthy(recording, setting) && abs(began.wall - began.truth) < 9n * SECOND)
    hold("healthy servers get one request for each vote", requests.length === trust.quorum);

  const order = verdict.inquiries.map(({ server }) => askLast.includes(server.name));
  if (askLast.length > 0 && trust.operators === trust.servers.length)
    hold(
      "a server that has lately failed is asked last",
      !order.slice(0, trust.servers.length - askLast.length).includes(true),
    );
}

export function holdProbe(recording: Recording<Verdict>, setting: Setting): void {
  const { requests, ended, wasPaused, result } = recording;
  holdManners(recording, setting);
  holdFallback(recording, setting);
  setting.hold("a probe is at most three requests", requests.length <= 3);
  if (requests.length > 0 && !wasPaused)
    setting.hold(
      "a probe ends within 3 s of its first request",
      ended.truth - requests[0].truth <= 3n * SECOND,
    );
  if (isHealthy(recording, setting))
    setting.hold(
      "a probe finds a mended network",
      result.inquiries.some(({ reply }) => reply),
    );
}

export function holdProof(
  recording: Recording<readonly Reply[]>,
  measured: Recording<Verdict>,
  setting: Setting,
): void {
  const { trust, hold } = setting;
  const chain = recording.result;
  holdManners(recording, setting);
  hold("a proof holds no contradiction", contradictionsIn(chain).length === 0);
  // After a pause, honest replies contradict those from before it, and the proof fails closed.
  if (isHealthy(recording, setting) && !measured.wasPaused && trust.timeout >= 4n * SECOND) {
    const signers = new Set(chain.map(({ route }) => route.server.operator)).size;
    hold("a proof has two spare signers", signers === Math.min(trust.operators, trust.quorum + 2));
  }
}
