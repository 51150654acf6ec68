// The timers that are simulated, each with its own plain account of when it is due. The product's rule has no part in it.
import { DAY, type Duration, HOUR, type Instant, MINUTE, max } from "../../src/time/instant.ts";

export interface Timer {
  readonly source: Record<string, unknown>;
  /** The distance between slots, if it has slots. */
  readonly period?: Duration;
  readonly isAtMostHourly: boolean;
  /** The first moment, from `now` on, at which it is due. */
  readonly nextTurn: (previous: Instant, now: Instant) => Instant;
  /** The moment from which `version` may follow `previous`. Undefined if it repeats a turn, or belongs to none. */
  readonly opening: (previous: Instant, version: Instant) => Instant | undefined;
}

const lastStart = (instant: Instant, period: Duration, phase: Duration): Instant =>
  instant - ((instant - phase) % period);

function slots(source: Timer["source"], period: Duration, phase = 0n): Timer {
  return {
    source,
    period,
    isAtMostHourly: period >= HOUR,
    nextTurn: (previous, now) => max(now, lastStart(previous, period, phase) + period),
    opening: (previous, version) => (version > previous && version % period === phase ? version : undefined),
  };
}

function windowAtEleven(stop: string, length: Duration): Timer {
  const opening = (previous: Instant, version: Instant): Instant | undefined => {
    const open = lastStart(version, DAY, 11n * HOUR);
    return previous < open && version < open + length ? open : undefined;
  };
  return {
    source: { start: "11:00", stop },
    isAtMostHourly: true,
    nextTurn: (previous, now) =>
      opening(previous, now) === undefined ? lastStart(max(previous, now), DAY, 11n * HOUR) + DAY : now,
    opening,
  };
}

export const TIMERS = {
  everyMinute: slots({ cron: "* * * * *" }, MINUTE),
  everyTenMinutes: slots({ interval: "10m", align: true }, 10n * MINUTE),
  hourly: slots({ cron: "@hourly" }, HOUR),
  daily: slots({ cron: "0 11 * * *" }, DAY, 11n * HOUR),
  shortWindow: windowAtEleven("11:01", MINUTE),
  longWindow: windowAtEleven("11:15", 15n * MINUTE),
  interval: {
    source: { interval: "20m" },
    isAtMostHourly: false,
    nextTurn: (previous, now) => max(now, previous + 20n * MINUTE),
    opening: (previous, version) =>
      version >= previous + 20n * MINUTE ? previous + 20n * MINUTE : undefined,
  },
} satisfies Record<string, Timer>;
