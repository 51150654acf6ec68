// Promises 1 and 2, of one measurement: when its reading must hold the true time, and when there must be one.
import type { Reading } from "../../../src/clock/reading.ts";
import { max, SECOND } from "../../../src/time/instant.ts";
import type { Asking } from "../worker.ts";
import { census, countOperators, voter } from "./census.ts";
import {
  gap,
  type Hold,
  hasSureQuorum,
  hostError,
  protection,
  SKEW_LIMIT,
  type Span,
  signedSpan,
  wasPaused,
  wasUndisturbed,
} from "./conditions.ts";

const TRUTH: Span = [0n, 0n];

const PROMISES = {
  1: "1. fewer liars than the quorum cannot make a reading wrong",
  2: "2. a lying quorum cannot, against an honest majority that can be heard",
};

/** Where neither promise applies, liars still cannot win against just anyone. */
function holdDoubt(asking: Asking, reading: Span, hold: Hold): void {
  const { scenario, began, ended, deliveries } = asking;
  const { liars, audible, maxRadius } = census(scenario);
  if (!wasUndisturbed(asking) || liars.size === 0) return;
  const slack = SECOND + 2n * (ended.truth - began.truth);
  const miss = gap(reading, TRUTH) - slack;
  // No honest vote within the radius limit can be part of a group that is so wrong.
  if (miss <= 2n * maxRadius) return;
  const heard = deliveries.filter(
    (reply) => !liars.has(voter(reply.server)) && gap(signedSpan(reply, ended.truth), reading) > 0n,
  );
  if (heard.length === 0 && gap(reading, hostError(ended)) <= SKEW_LIMIT + slack) return;
  const witnesses = countOperators(audible.filter(({ radius }) => 2n * radius < miss));
  hold("in doubt, liars must outnumber the honest who can be heard, of any radius", liars.size > witnesses);
}

function holdAgreement(asking: Asking, { at, earliest, latest, signers }: Reading, hold: Hold): void {
  const { scenario, began, ended, deliveries } = asking;
  const reading: Span = [earliest - ended.truth, latest - ended.truth];
  const promise = protection(asking);
  hold("a reading is as of the end of its measurement", at === ended.tick);
  // A pause can only leave a reading behind.
  if (promise) hold(PROMISES[promise], reading[0] <= 0n && (reading[1] >= 0n || wasPaused(began, ended)));
  holdDoubt(asking, reading, hold);

  const { quorum, maxRadius, liars } = census(scenario);
  const signed = deliveries.filter(
    ({ server, radius }) => signers.includes(server.name) && radius <= maxRadius,
  );
  hold(
    "a quorum of operators signs, within the radius limit",
    countOperators(signed.map(({ server }) => server)) >= quorum,
  );
  if (liars.size === 0 && !wasPaused(began, ended)) {
    const reach = 2n * max(0n, ...signed.map(({ radius }) => radius)) + 2n * (ended.truth - began.truth);
    hold("an honest reading is no wider than its replies", reading[0] >= -reach && reading[1] <= reach);
  }
}

export function holdReading(asking: Asking, hold: Hold): void {
  const { scenario, result } = asking;
  if (result.kind === "agreed") holdAgreement(asking, result.reading, hold);
  if (hasSureQuorum(scenario) && wasUndisturbed(asking))
    hold("dead and slow servers, and outnumbered liars, do not stop a measurement", result.kind === "agreed");
}
