// What a seed stands for: the servers, the network, the worker's clock and the timer.
import { type Duration, type Instant, MINUTE, SECOND } from "../../src/time/instant.ts";
import type { Aim } from "./liars.ts";
import type { Timer } from "./timers.ts";

export interface Address {
  readonly family: 4 | 6;
  readonly defect?: "silent" | "closed" | "no-route";
}

/** How long a DNS query takes to be answered, or how it fails. */
export type Query = Duration | "no-such-name" | "servfail" | "dead";

export interface SimulatedServer {
  readonly name: string;
  readonly operator?: string;
  readonly retired?: boolean;
  /** Listed by name, and not by IP address. */
  readonly named?: boolean;
  /** Without them, it has one IPv4 address that works. */
  readonly addresses?: readonly Address[];
  /** Without these, its name fares as the scenario's `dns` says. */
  readonly queries?: { readonly 4: Query; readonly 6: Query };
  readonly hasTcp?: boolean;
  readonly hasSecondPort?: boolean;
  /** How far ahead its clock is; or it follows the plots of `liars.ts`. An honest server errs only within its radius. */
  readonly lie?: Duration | "cunning";
  readonly radius: Duration;
  readonly roundTrip: Duration;
  /** The shares of its replies that are lost, repeated and spoiled. */
  readonly loss?: number;
  readonly duplicates?: number;
  readonly spoils?: number;
  readonly defect?: "silent" | "closed" | "rotated-key" | "tcp-only" | "second-shape-only" | "loses-first";
}

/** The keys of the source, beside the timer's and the list. */
export interface Settings {
  readonly quorum?: number;
  readonly maxRadius?: Duration;
  readonly timeout?: Duration;
  readonly cache?: Duration;
  readonly fallback?: "host";
  readonly punctual?: Duration;
  readonly backlog?: number;
}

/** From the first check after `at`, these are the servers: some have failed or mended, or the list was edited. */
export interface Change {
  readonly at: Instant;
  readonly servers: readonly SimulatedServer[];
}

export interface Scenario {
  readonly servers: readonly SimulatedServer[];
  readonly changes?: readonly Change[];
  /** Cunning liars keep to this one, and answer at once. Without it, they plot anew each time. */
  readonly aim?: Aim;
  readonly timer: Timer;
  readonly settings: Settings;
  readonly start: Instant;
  /** For how long checks are run. */
  readonly length: Duration;
  /** The most time between two checks. The least is a minute. */
  readonly longestGap?: Duration;
  /** How many builds follow the checks, and how many bare measurements follow those. */
  readonly builds?: number;
  readonly measurements?: number;
  readonly dns: Query;
  /** The worker has no route to addresses of this family. */
  readonly lacksFamily?: 4 | 6;
  /** Only the HTTP proxy leads out. */
  readonly behindProxy?: boolean;
  /** Between these, no reply comes back. */
  readonly outage?: readonly [Instant, Instant];
  readonly wallError: Duration;
  /** The rates between which the worker's clocks are slewed, in thousandths. */
  readonly rates: readonly bigint[];
  /** The chances, at each step, of a stepped wall clock, a pause, and a reboot or a lost cache file. */
  readonly steps?: number;
  readonly pauses?: number;
  readonly losses?: number;
}

/** 2027-01-04T11:00:00Z, at which every timer has a turn. */
export const ELEVEN: Instant = 1_799_060_400n * SECOND;

/** As the manual gives them. */
export const DEFAULTS = { maxRadius: 10n * SECOND, timeout: 10n * SECOND, cache: 15n * MINUTE };

const ONE_ADDRESS: readonly Address[] = [{ family: 4 }];
const IPV4_NETWORKS = ["192.0.2", "198.51.100", "203.0.113"];

export function addressesFor({ addresses = ONE_ADDRESS }: SimulatedServer): readonly Address[] {
  return addresses;
}

/** A server's name is "s" and a number, from which its key and its IP addresses follow. */
function numberIn({ name }: SimulatedServer): number {
  return Number(name.slice(1));
}

export function ipAddress(server: SimulatedServer, index: number): string {
  return addressesFor(server)[index].family === 4
    ? `${IPV4_NETWORKS[index]}.${numberIn(server)}`
    : `2001:db8:${index + 1}::${numberIn(server)}`;
}

export function hostName({ name }: SimulatedServer): string {
  return `${name}.test`;
}

function listEntry(server: SimulatedServer): object {
  const { name, operator, retired, named, hasTcp, hasSecondPort } = server;
  const hosts = named
    ? [hostName(server)]
    : addressesFor(server).map(({ family }, index) =>
        family === 4 ? ipAddress(server, index) : `[${ipAddress(server, index)}]`,
      );
  const addresses = hosts.flatMap((host) => [
    { protocol: "udp", address: `${host}:5319` },
    ...(hasSecondPort ? [{ protocol: "udp", address: `${host}:2002` }] : []),
    ...(hasTcp ? [{ protocol: "tcp", address: `${host}:5319` }] : []),
  ]);
  const publicKey = numberIn(server).toString(16).padStart(64, "0");
  return { name, operator, retired: retired ? "2026-01-01" : undefined, version: 1, addresses, publicKey };
}

/** The server list that a user would write for them. */
export function serverList({ servers }: Pick<Scenario, "servers">): object[] {
  return servers.map(listEntry);
}

/** The `roughtime_` keys that a user would write. */
export function clockKeys(scenario: Scenario): Record<string, unknown> {
  const { quorum, maxRadius, timeout, cache, fallback } = scenario.settings;
  return {
    roughtime_servers: serverList(scenario),
    roughtime_quorum: quorum,
    roughtime_max_radius: inSeconds(maxRadius),
    roughtime_timeout: inSeconds(timeout),
    roughtime_cache: inSeconds(cache),
    roughtime_fallback: fallback,
  };
}

export function inSeconds(duration: Duration | undefined): string | undefined {
  return duration === undefined ? undefined : `${duration / SECOND}s`;
}

export function isSameList(a: Scenario, b: Scenario): boolean {
  return a.servers === b.servers || JSON.stringify(serverList(a)) === JSON.stringify(serverList(b));
}
