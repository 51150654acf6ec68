// The machine that a step runs on. A step is handed it, so the simulation runs the same step on one of its own.
import type { Zone } from "luxon";
import { log } from "../output/log.ts";
import { hostNow, type Now, sleep } from "../time/host.ts";
import type { Duration } from "../time/instant.ts";
import type { Calendars } from "./except-url/calendars.ts";
import type { Servers } from "./servers.ts";
import type { Source } from "./source.ts";

export interface Worker {
  readonly now: () => Now;
  /** On the monotonic clock. */
  readonly sleep: (ticks: Duration) => Promise<void>;
  readonly log: typeof log;
  /** From 0 to 1, and for nothing secret. */
  readonly random: () => number;
  /** Does ahead of time what it can of a measurement's work. It sends nothing. */
  readonly warmUp: () => Promise<void>;
  readonly servers: (source: Source) => Promise<Servers>;
  /** Those of `except_url`, read in `zone`. */
  readonly calendars: (source: Source, zone: Zone) => Promise<Calendars>;
}

export const THIS_WORKER: Worker = {
  now: hostNow,
  sleep,
  log,
  random: Math.random,
  // The network code is loaded only now, since most runs never need it.
  servers: async (source) => (await import("./servers.ts")).realServers(source),
  warmUp: async () => (await import("./servers.ts")).warmUp(),
  calendars: async (source, zone) => (await import("./except-url/calendars.ts")).webCalendars(source, zone),
};
