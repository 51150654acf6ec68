// Promise 3: the fallback does not use a clock that is known to be wrong. What is known follows from the replies that
// reached the worker and from the truth, and never from what the product made of them.
import { abs, DAY, type Duration, SECOND } from "../../../src/time/instant.ts";
import type { Check } from "../checks.ts";
import type { Moment } from "../machine.ts";
import type { Delivery } from "../network.ts";
import { isSameList } from "../scenario.ts";
import { type Asking, isAsking } from "../worker.ts";
import { census, countOperators, voter } from "./census.ts";
import {
  gap,
  type Hold,
  hasFewLiars,
  hasSureQuorum,
  hostError,
  protection,
  SKEW_LIMIT,
  signedSpan,
  wasDisputed,
  wasPaused,
  wasUndisturbed,
} from "./conditions.ts";

/** What the replies so far show of the host's clock. Where it is "unsure", the fallback may go either way. */
type Knowledge = "wrong" | "blameless" | "unsure";

/** The replies of one run put the host's clock over 10 s out, or contradict each other. */
function objects(asking: Asking): boolean {
  const { deliveries, began, ended } = asking;
  const putsOut = (reply: Delivery): boolean =>
    gap(signedSpan(reply, ended.truth), hostError(ended)) > SKEW_LIMIT;
  return !wasPaused(began, ended) && (deliveries.some(putsOut) || wasDisputed(asking));
}

function countHeard({ deliveries }: Asking): number {
  return countOperators(deliveries.map(({ server }) => server));
}

/** No reading that holds the true time reaches further from it than this. */
function widestReading({ scenario, began, ended }: Asking): Duration {
  return 2n * (census(scenario).maxRadius + ended.truth - began.truth);
}

/** A lie this near the truth may join the honest votes. Nothing then outvotes it, and it may mark the host's clock. */
function hasNearLie(asking: Asking): boolean {
  const { deliveries, ended } = asking;
  const lies = deliveries.filter(({ server }) => server.lie !== undefined);
  return lies.some((lie) => gap(signedSpan(lie, ended.truth), [0n, 0n]) <= widestReading(asking));
}

/** Either nothing can have been agreed, and a reply puts the clock out; or no reading that may be agreed comes near it. */
function provesWrong(asking: Asking): boolean {
  const { scenario, deliveries, began, ended } = asking;
  const { quorum, liars } = census(scenario);
  const error = hostError(ended);
  const witnesses = deliveries.filter((reply) => gap(signedSpan(reply, ended.truth), error) > SKEW_LIMIT);
  if (wasPaused(began, ended) || !witnesses.some(({ server }) => !liars.has(voter(server)))) return false;
  const isFarOut = abs(error[0]) > SKEW_LIMIT + widestReading(asking);
  return countHeard(asking) < quorum || (hasFewLiars(asking) && isFarOut);
}

function learn(known: Knowledge, asking: Asking): Knowledge {
  const { kind, scenario, deliveries, began, ended } = asking;
  const { quorum, liars } = census(scenario);
  if (deliveries.length === 0) return known;
  if (began.steps !== ended.steps) return "unsure";
  if (provesWrong(asking)) return "wrong";
  if (known === "wrong" && countHeard(asking) < quorum) return "wrong";
  const isHostRight = abs(ended.wall - ended.truth) < SKEW_LIMIT - SECOND && wasUndisturbed(asking);
  // An agreed measurement replaces the mark, and a reply that it outvotes sets none.
  const mustAgree = kind === "measurement" && hasSureQuorum(scenario) && protection(asking) !== undefined;
  const isCleared = (mustAgree && !hasNearLie(asking)) || (known === "blameless" && liars.size === 0);
  return isHostRight && isCleared ? "blameless" : "unsure";
}

/** A mark lives in the cache file, and a step of the clock may mend what it marked. */
function carry(known: Knowledge, from: Moment, until: Moment): Knowledge {
  const isStillWrong = from.steps === until.steps || abs(until.wall - until.truth) > DAY / 2n;
  const isIntact = isStillWrong && from.losses === until.losses;
  return isIntact || known === "blameless" ? known : "unsure";
}

/** `asking` is the one that came just before the check settled on a time, or failed. */
function holdChoice(usesHost: boolean, known: Knowledge, asking: Asking | undefined, hold: Hold): void {
  if (asking && objects(asking))
    hold("3. no fallback against a reply of this measurement or its probe", !usesHost);
  else if (known === "wrong") hold("3. no fallback on a clock that was found wrong earlier", !usesHost);
  else if (known === "blameless" && asking?.deliveries.length === 0)
    hold("3. the fallback applies while no mark stands", usesHost);
}

/** Gives the judge of one timer's checks, which it must see in order. */
export function fallbackJudge(hold: Hold): (check: Check) => void {
  let known: Knowledge = "blameless";
  let last: Check | undefined;
  return (check) => {
    const { scenario, began, story, failure } = check;
    if (scenario.settings.fallback !== "host") {
      const usesHost = story.some(({ kind }) => kind === "host");
      return hold("the host's clock is not used unless the source says so", !usesHost);
    }
    if (scenario.settings.cache === 0n) known = "blameless";
    else if (last) known = isSameList(last.scenario, scenario) ? carry(known, last.ended, began) : "unsure";

    let at = began;
    let asking: Asking | undefined;
    for (const entry of story) {
      const now = isAsking(entry) ? entry.ended : entry.at;
      known = carry(known, at, now);
      at = now;
      if (isAsking(entry)) known = learn(known, entry);
      else holdChoice(entry.kind === "host", known, asking, hold);
      asking = isAsking(entry) ? entry : undefined;
    }
    if (failure) holdChoice(false, known, asking, hold);
    known = carry(known, at, check.ended);
    last = check;
  };
}
