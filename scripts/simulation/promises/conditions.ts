// When a promise applies. All here follows from the list, the scenario, the true time and what the servers signed.
// Nothing comes from the product: not its verdicts, and not its arithmetic.
import { type Duration, type Instant, MILLISECOND, max, min, SECOND } from "../../../src/time/instant.ts";
import type { Moment } from "../machine.ts";
import { lookUp } from "../names.ts";
import type { Delivery, Recording } from "../network.ts";
import { addressDefect, isCutOff } from "../replies.ts";
import { addressesFor, DEFAULTS, ipAddress, type Scenario, type SimulatedServer } from "../scenario.ts";

/** Says whether a promise was kept. It is called only where the promise's conditions are met. */
export type Hold = (promise: string, kept: boolean) => void;

type Run = Recording<unknown>;

export const SKEW_LIMIT: Duration = 10n * SECOND;

/** The wait before a second try, with all its jitter. */
const RETRY: Duration = 1100n * MILLISECOND;

export const voter = ({ operator, name }: SimulatedServer): string => operator ?? name;

export function countOperators(servers: readonly SimulatedServer[]): number {
  return new Set(servers.map(voter)).size;
}

export function listedServers({ servers }: Pick<Scenario, "servers">): SimulatedServer[] {
  return servers.filter(({ retired }) => !retired);
}

/** How long a server may take, from when it is first asked, in the worker's ticks. Undefined if it may never answer. */
function answerTime(server: SimulatedServer, scenario: Scenario): Duration | undefined {
  const { defect, loss, spoils, named, roundTrip } = server;
  const isDead = defect === "silent" || defect === "closed" || defect === "rotated-key";
  if (isDead || loss || spoils || scenario.behindProxy) return undefined;
  const defects = addressesFor(server).map((address) => addressDefect(address, scenario));
  const working = defects.flatMap((each, index) => (each ? [] : ipAddress(server, index)));
  const answers = named ? lookUp(server, scenario) : [{ after: 0n, found: working }];
  const answer = answers.find(
    ({ found }) => Array.isArray(found) && working.some((ip) => found.includes(ip)),
  );
  if (answer === undefined) return undefined;
  const retries = Number(defect !== undefined) + Number(defects.some((each) => each && each !== "no-route"));
  return ((answer.after + roundTrip) * max(1000n, ...scenario.rates)) / 1000n + BigInt(retries) * RETRY;
}

/** Who is who on a list. Numbers count operators. */
export interface Census {
  readonly servers: readonly SimulatedServer[];
  readonly quorum: number;
  readonly majority: number;
  readonly maxRadius: Duration;
  readonly timeout: Duration;
  /** One lying key makes a liar. */
  readonly liars: ReadonlySet<string>;
  /** Honest servers that can answer within half the timeout, whatever their radius. */
  readonly audible: readonly SimulatedServer[];
  /** Those of them within the radius limit. */
  readonly able: number;
  /** Honest, with a key beyond the radius limit. */
  readonly wide: number;
  /** Every server is honest, within the radius limit, and answers its first request within 250 ms. */
  readonly isHealthy: boolean;
}

function takeCensus(scenario: Scenario): Census {
  const { quorum, maxRadius = DEFAULTS.maxRadius, timeout = DEFAULTS.timeout } = scenario.settings;
  const servers = listedServers(scenario);
  const majority = Math.floor(countOperators(servers) / 2) + 1;
  const liars = new Set(servers.filter(({ lie }) => lie !== undefined).map(voter));
  const honest = servers.filter((server) => !liars.has(voter(server)));
  const answersIn = (server: SimulatedServer, limit: Duration): boolean =>
    (answerTime(server, scenario) ?? limit) < limit;
  const audible = honest.filter((server) => answersIn(server, timeout / 2n));
  const able = audible.filter(({ radius }) => radius <= maxRadius);
  const isPrompt = (server: SimulatedServer): boolean =>
    answersIn(server, 250n * MILLISECOND) && !addressDefect(addressesFor(server)[0], scenario);
  return {
    servers,
    quorum: quorum ?? Math.min(3, majority),
    majority,
    maxRadius,
    timeout,
    liars,
    audible,
    able: countOperators(able),
    wide: countOperators(honest.filter(({ radius }) => radius > maxRadius)),
    isHealthy: able.length === servers.length && servers.every(isPrompt),
  };
}

const censuses = new WeakMap<Scenario, Census>();

export function census(scenario: Scenario): Census {
  const known = censuses.get(scenario) ?? takeCensus(scenario);
  censuses.set(scenario, known);
  return known;
}

export function wasPaused(from: Moment, until: Moment): boolean {
  return from.pauses !== until.pauses;
}

/** Neither a pause nor an outage kept the servers from being heard. */
export function wasUndisturbed({ scenario, began, ended }: Run): boolean {
  return !wasPaused(began, ended) && !isCutOff(scenario, began.truth, ended.truth + census(scenario).timeout);
}

export function wasHealthy(run: Run): boolean {
  return census(run.scenario).isHealthy && wasUndisturbed(run);
}

/** How far ahead of the truth something is, at least and at most. */
export type Span = readonly [Duration, Duration];

export function gap([aLeast, aMost]: Span, [bLeast, bMost]: Span): Duration {
  return max(0n, aLeast - bMost, bLeast - aMost);
}

export function hostError({ wall, truth }: Moment): Span {
  return [wall - truth, wall - truth];
}

/** What a reply says. A worker that allows for its clock's drift may make it up to a quarter of its age wider. */
export function signedSpan({ midpoint, radius, sent, arrived }: Delivery, now: Instant): Span {
  const drift = (now - sent) / 4n + MILLISECOND;
  return [midpoint - radius - arrived - drift, midpoint + radius - sent + drift];
}

/** The condition of promise 1. */
export function hasFewLiars({ scenario }: Run): boolean {
  const { liars, quorum } = census(scenario);
  return liars.size < quorum;
}

/** The exception to promise 2: a quorum of liars signed one time, and the host's clock is within 10 s of their span. */
export function liarsRaisedNoDoubt({ scenario, deliveries, ended }: Run): boolean {
  const { liars, quorum, maxRadius } = census(scenario);
  const lies = deliveries
    .filter(({ server }) => liars.has(voter(server)))
    .map((lie) => ({ ...lie, span: signedSpan(lie, ended.truth) }));
  return lies.some(({ span: [start] }) => {
    const group = lies.filter(({ span, radius }) => radius <= maxRadius && gap(span, [start, start]) === 0n);
    const bounds = group.flatMap(({ span }) => span);
    return (
      countOperators(group.map(({ server }) => server)) >= quorum &&
      gap([min(start, ...bounds), max(start, ...bounds)], hostError(ended)) <= SKEW_LIMIT
    );
  });
}

/** The condition of promise 2, before its exception. */
export function honestMajorityIsAudible(run: Run): boolean {
  const { able, majority } = census(run.scenario);
  return able >= majority && wasUndisturbed(run);
}

/** The promise, if any, by which a reading from this run must be right. */
export function protection(run: Run): 1 | 2 | undefined {
  if (hasFewLiars(run)) return 1;
  return honestMajorityIsAudible(run) && !liarsRaisedNoDoubt(run) ? 2 : undefined;
}

/** A quorum of the honest can be heard, and those who might vote against them are too few to matter. */
export function hasSureQuorum(scenario: Scenario): boolean {
  const { able, quorum, majority, liars, wide } = census(scenario);
  return able >= quorum && (liars.size === 0 || able >= majority || able > liars.size + wide);
}
