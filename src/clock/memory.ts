// What one check leaves for the next, so that it troubles the servers less. It can say that nothing is due, whom to
// ask and how, that an outage is on, and that the host's clock is wrong. It can never give a version.
import type { Now, Tick } from "../time/host.ts";
import { abs, type Duration, HOUR, SECOND } from "../time/instant.ts";
import type { Endpoint } from "../trust/endpoint.ts";
import type { Mark, Verdict } from "./agreement.ts";
import type { Plan } from "./measurement.ts";
import type { Probed } from "./probe.ts";
import type { Route } from "./protocol.ts";
import type { Reading } from "./reading.ts";

/** Wall and monotonic time move together unless a VM was paused or the clock was stepped. */
const MAX_DIVERGENCE: Duration = SECOND;

/** How long a server's failure is held against it. It has lapsed by an outage's next full measurement. */
const LATELY: Duration = HOUR;

/** A server that was asked only this long before the others agreed was outrun, and has not failed. */
const FAIR_CHANCE: Duration = SECOND / 4n;

/** A server that was waited for this long, and gave no reply, seems dead. */
const LONG_WAIT: Duration = 5n * SECOND;

/** In an outage, how often there is a full measurement all the same. */
const FULL_MEASUREMENT_EVERY: Duration = HOUR;

/** It lasts from a measurement that was refused until one agrees. */
export interface Outage {
  /** How many probes there have been in it. */
  readonly probes: number;
  /** The ids of the servers that have answered in it. */
  readonly heard: readonly string[];
  /** Another server's first reply would start a measurement. Not twice in a row, since servers may come and go. */
  readonly awaitsNews: boolean;
  /** The last measurement was made for a version from the host's clock, and its replies contradicted each other. */
  readonly barsFallback: boolean;
}

/** Where a server last answered. */
export interface Contact {
  readonly id: string;
  readonly host: string;
  /** From `describeWay`. */
  readonly way: string;
}

export interface Memory {
  /** The host's clocks before the last measurement. */
  readonly taken: Now;
  /** What that measurement agreed on. */
  readonly reading?: Reading | undefined;
  readonly outage?: Outage | undefined;
  /** Signed times that showed the host's clock to be wrong. Only an agreement takes them away. */
  readonly marks: readonly Mark[];
  readonly failed: readonly { readonly id: string; readonly at: Tick; readonly seemsDead: boolean }[];
  readonly contacts: readonly Contact[];
}

/** Tells apart the requests that one IP address can be sent. */
export function describeWay({ protocol, port }: Endpoint, { size, versions }: Route["shape"]): string {
  return [protocol, port, size, ...versions].join();
}

/** A reading holds only while the host's two clocks have run on together. */
export function cachedReading({ reading, taken }: Memory, maxAge: Duration, now: Now): Reading | undefined {
  if (abs(now.wall - taken.wall - (now.tick - taken.tick)) > MAX_DIVERGENCE) return undefined;
  return reading !== undefined && reading.at <= now.tick && now.tick - reading.at < maxAge
    ? reading
    : undefined;
}

/** The outage, if a probe is to take the place of a measurement now. */
export function outageToProbe({ outage, taken }: Memory, now: Tick): Outage | undefined {
  return abs(now - taken.tick) < FULL_MEASUREMENT_EVERY ? outage : undefined;
}

function latelyFailed({ failed }: Memory, now: Tick): Memory["failed"] {
  return failed.filter(({ at }) => now - at < LATELY);
}

export function planMeasurement(memory: Memory, now: Tick): Plan {
  const failed = latelyFailed(memory, now);
  const dead = failed.filter(({ seemsDead }) => seemsDead);
  return { askLast: failed.map(({ id }) => id), dead: dead.map(({ id }) => id) };
}

/** Each server's last mark is kept, or a liar could replace an honest one with a mark that the wrong clock soon meets. */
function addMarks({ marks }: Memory, added: readonly Mark[]): Mark[] {
  return [...new Map([...marks, ...added].map((mark) => [mark.id, mark])).values()];
}

export function afterProbing(memory: Memory, outage: Outage, probed: Probed): Memory {
  const marks = addMarks(memory, probed.marks);
  return { ...memory, outage: { ...outage, probes: outage.probes + 1 }, marks };
}

interface Occasion {
  readonly taken: Now;
  readonly ended: Tick;
  /** The probe that came first. If it was not promising, the measurement was made for the fallback. */
  readonly probed: Probed | undefined;
}

export function afterMeasuring(memory: Memory, verdict: Verdict, occasion: Occasion): Memory {
  const { taken, ended, probed } = occasion;
  const contacts = verdict.tally.replies.map(({ route: { server, endpoint, host, shape } }) => ({
    id: server.id,
    host,
    way: describeWay(endpoint, shape),
  }));
  const failed = verdict.inquiries
    .filter(({ reply, since, attempts }) => !reply && (ended - since >= FAIR_CHANCE || attempts[0]?.fault))
    .map(({ server, since }) => ({
      id: server.id,
      at: taken.tick,
      seemsDead: ended - since >= LONG_WAIT,
    }));
  const answered = contacts.map(({ id }) => id);
  const news = [...answered, ...failed.map(({ id }) => id)];
  const ofServers = {
    failed: [...latelyFailed(memory, ended).filter(({ id }) => !news.includes(id)), ...failed],
    contacts: [...memory.contacts.filter(({ id }) => !answered.includes(id)), ...contacts],
  };
  if (verdict.kind === "agreed")
    return { taken, reading: verdict.reading, marks: verdict.marks, ...ofServers };

  const outage = {
    probes: memory.outage?.probes ?? 0,
    heard: [...new Set(memory.outage?.heard.concat(answered) ?? answered)],
    awaitsNews: !probed?.isPromising,
    barsFallback: probed?.isPromising === false && verdict.tally.isDisputed,
  };
  return { taken, outage, marks: addMarks(memory, verdict.marks), ...ofServers };
}
