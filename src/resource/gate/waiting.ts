// Holds a build until a fresh measurement lets it pass. Time comes in through `Tools`, so it can be virtual.
import { Failure } from "../../input/failure.ts";
import { formatDuration } from "../../time/duration.ts";
import { type Duration, type Instant, MINUTE, max, min, SECOND } from "../../time/instant.ts";
import type { Signed as Reading, Verdict } from "./verdict.ts";

/** Between measurements. It bounds how long a paused machine oversleeps, and how long the log is silent. */
const MAX_PAUSE: Duration = 30n * MINUTE;
const MIN_PAUSE: Duration = SECOND;
/** A wait this short is slept in one piece, since a drifting clock can add only seconds to it. */
const LAST_STRETCH: Duration = 30n * SECOND;

const FIRST_RETRY: Duration = 5n * SECOND;
const MAX_RETRY: Duration = 15n * MINUTE;

export interface Tools {
  /** A fresh reading, as of now. */
  readonly measure: () => Promise<Reading>;
  /** On the monotonic clock. */
  readonly sleep: (ticks: Duration) => Promise<void>;
  readonly report: (text: string) => void;
  readonly warn: (text: string) => void;
}

export interface Judgement {
  readonly reading: Reading;
  readonly verdict: Verdict;
}

function pauseBefore(moment: Instant, reading: Reading): Duration {
  const left = moment - reading.latest;
  if (left <= LAST_STRETCH) return max(((moment - reading.earliest) * 11n) / 10n, MIN_PAUSE);
  // Short of the moment even if the clock runs slow.
  return min((left * 9n) / 10n, MAX_PAUSE);
}

async function measureAtLast({ measure, sleep, warn }: Tools): Promise<Reading> {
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

/** Gives the first verdict that is not `closed`. No sleep is ever trusted to have lasted as long as it should. */
export async function waitOut(judge: (reading: Reading) => Verdict, tools: Tools): Promise<Judgement> {
  for (;;) {
    const reading = await measureAtLast(tools);
    const verdict = judge(reading);
    if (verdict.kind !== "closed") return { reading, verdict };
    tools.report(`waiting, since ${verdict.reason}`);
    await tools.sleep(pauseBefore(verdict.until, reading));
  }
}
