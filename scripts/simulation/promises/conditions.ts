// When a promise applies. All here follows from the list, the scenario, the true time and what the servers signed.
// Nothing comes from the product: not its verdicts, and not its arithmetic.
import { type Duration, type Instant, MILLISECOND, max, min, SECOND } from "../../../src/time/instant.ts";
import type { Recording } from "../driver.ts";
import type { Moment } from "../machine.ts";
import type { Delivery } from "../network.ts";
import { isCutOff } from "../replies.ts";
import type { Scenario } from "../scenario.ts";
import { census, countOperators, voter } from "./census.ts";

/** Says whether a promise was kept. It is called only where the promise's conditions are met. */
export type Hold = (promise: string, kept: boolean) => void;

type Run = Recording<unknown>;

export const SKEW_LIMIT: Duration = 10n * SECOND;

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

/** Some two replies cannot both be right. */
export function wasDisputed({ deliveries, ended }: Run): boolean {
  const spans = deliveries.map((reply) => signedSpan(reply, ended.truth));
  return spans.some((span) => spans.some((other) => gap(span, other) > 0n));
}

/** The exception to promise 2: nobody contradicted a quorum of liars, and the host's clock is within 10 s of their span. */
function liarsRaisedNoDoubt(run: Run): boolean {
  const { scenario, deliveries, ended } = run;
  const { liars, quorum, maxRadius } = census(scenario);
  const lies = deliveries.filter(({ server, radius }) => liars.has(voter(server)) && radius <= maxRadius);
  if (countOperators(lies.map(({ server }) => server)) < quorum || wasDisputed(run)) return false;
  const [first, ...bounds] = lies.flatMap((lie) => signedSpan(lie, ended.truth));
  return gap([min(first, ...bounds), max(first, ...bounds)], hostError(ended)) <= SKEW_LIMIT;
}

/** The condition of promise 2, before its exception. */
function honestMajorityIsAudible(run: Run): boolean {
  const { able, majority } = census(run.scenario);
  return able >= majority && wasUndisturbed(run);
}

/** The promise, if any, by which a reading from this run must be right. */
export function protection(run: Run): 1 | 2 | undefined {
  if (hasFewLiars(run)) return 1;
  return honestMajorityIsAudible(run) && !liarsRaisedNoDoubt(run) ? 2 : undefined;
}

/** A quorum of the honest can be heard, and those who might vote against them are too few to matter. */
export function hasSureQuorum(scenario: Scenario, able = census(scenario).able): boolean {
  const { quorum, majority, liars, wide } = census(scenario);
  return able >= quorum && (liars.size === 0 || able >= majority || able > liars.size + wide);
}
