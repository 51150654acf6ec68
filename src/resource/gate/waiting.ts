// Holds a build until a fresh measurement lets it pass. Time comes in through a `Waiter`, so it can be virtual.
import { advance, type Reading, ticksAtLeast, tickVouchingFor } from "../../clock/reading.ts";
import { Failure } from "../../input/failure.ts";
import { formatDuration } from "../../time/duration.ts";
import type { Tick } from "../../time/host.ts";
import { type Duration, type Instant, MINUTE, max, min, SECOND } from "../../time/instant.ts";
import type { Ruling } from "./ruling.ts";

/** Between measurements. It bounds how long a paused machine oversleeps, and how long the log is silent. */
const MAX_PAUSE: Duration = 30n * MINUTE;
const MIN_PAUSE: Duration = SECOND;
/** A wait this short is slept in one piece, since a drifting clock can add only seconds to it. */
const LAST_STRETCH: Duration = 30n * SECOND;
/** How long a measurement may take before the look that came before it is too old to pass on. */
const MAX_LOOK_AGE: Duration = 3n * SECOND;

const FIRST_RETRY: Duration = 5n * SECOND;
const MAX_RETRY: Duration = 15n * MINUTE;

export interface Waiter {
  readonly measure: () => Promise<Reading>;
  readonly tick: () => Tick;
  /** On the monotonic clock. */
  readonly sleep: (ticks: Duration) => Promise<void>;
  readonly report: (text: string) => void;
  readonly warn: (text: string) => void;
}

/** What holds a build, as it stood at one look. */
export interface Rule {
  readonly judge: (reading: Reading) => Ruling;
  /** How soon to look again, for a rule that can change during the wait. */
  readonly lookAgainIn?: Duration;
}

/** Finds out what the rule is now. It is given the time, but never asks a Roughtime server. */
export type Look = (reading: Reading) => Promise<Rule>;

type Closed = Ruling & { kind: "closed" };

export interface Ruled {
  readonly reading: Reading;
  readonly ruling: Ruling;
}

/** Judges the present moment, however long the look took. */
export function judgeNow({ judge }: Rule, measured: Reading, { tick }: Waiter): Ruled {
  const reading = advance(measured, tick());
  return { reading, ruling: judge(reading) };
}

/** When to measure again, by the last reading, for a wait that is to end at `until`. */
function nextMeasurement(reading: Reading, until: Instant): Tick {
  const left = until - reading.latest;
  if (left <= LAST_STRETCH) return max(tickVouchingFor(reading, until), reading.at + MIN_PAUSE);
  // Short of the moment even if the clock runs slow.
  return reading.at + min(ticksAtLeast(left), MAX_PAUSE);
}

/** Tries until there is a quorum. */
export async function measureAtLast({ measure, sleep, warn }: Waiter): Promise<Reading> {
  for (let pause = FIRST_RETRY; ; pause = min(2n * pause, MAX_RETRY)) {
    try {
      return await measure();
    } catch (error) {
      if (!(error instanceof Failure) || error.code !== "no-quorum") throw error;
      // The table and the advice are given once for each outage.
      const cause = pause === FIRST_RETRY ? error.message : error.message.split("\n", 1)[0];
      warn(`the time is unknown, so the build waits, and tries again in ${formatDuration(pause)}: ${cause}`);
    }
    await sleep(pause);
  }
}

/** What a measurement would give now, were the worker's clock exact. It plans the wait, and never passes a build. */
function guessReading(reading: Reading, at: Tick): Reading {
  const ticks = at - reading.at;
  const { earliest, estimate, latest } = reading;
  return { ...reading, at, earliest: earliest + ticks, estimate: estimate + ticks, latest: latest + ticks };
}

function reportWait(ruling: Ruling, { report }: Waiter): void {
  report(`the build waits, because ${ruling.reason}`);
}

/**
 * Sleeps until the next measurement is due, and gives the rule as it stood after the last sleep.
 * A look that finds nothing new brings no measurement forward.
 */
async function rest(
  reading: Reading,
  closed: Closed,
  first: Rule,
  look: Look,
  waiter: Waiter,
): Promise<Rule> {
  let { until } = closed;
  for (let rule = first; ; ) {
    const [now, due] = [waiter.tick(), nextMeasurement(reading, until)];
    const wake = rule.lookAgainIn === undefined ? due : min(due, now + rule.lookAgainIn);
    await waiter.sleep(max(wake - now, 0n));
    rule = await look(advance(reading, waiter.tick()));
    if (wake === due) return rule;
    const ruling = rule.judge(guessReading(reading, waiter.tick()));
    if (ruling.kind !== "closed" || nextMeasurement(reading, ruling.until) <= waiter.tick()) return rule;
    if (ruling.until !== until) reportWait(ruling, waiter);
    until = ruling.until;
  }
}

/**
 * Gives the first ruling that is not `closed`, on a measurement and a look that both came after the last sleep.
 * No sleep is ever trusted to have lasted as long as it should.
 */
export async function waitOut(look: Look, waiter: Waiter): Promise<Ruled> {
  let measured = await measureAtLast(waiter);
  let rule = await look(measured);
  for (;;) {
    const ruled = judgeNow(rule, measured, waiter);
    if (ruled.ruling.kind !== "closed") return ruled;
    reportWait(ruled.ruling, waiter);
    rule = await rest(ruled.reading, ruled.ruling, rule, look, waiter);
    const lookedAt = waiter.tick();
    measured = await measureAtLast(waiter);
    if (waiter.tick() - lookedAt > MAX_LOOK_AGE) rule = await look(measured);
  }
}
