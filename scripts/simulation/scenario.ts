// What a seed stands for: the servers, the network, the worker's clock and the timer.
import {
  DAY,
  type Duration,
  HOUR,
  type Instant,
  MILLISECOND,
  MINUTE,
  min,
  SECOND,
} from "../../src/time/instant.ts";
import type { Dice } from "./dice.ts";
import { TIMERS, type Timer } from "./timers.ts";

export interface SimulatedServer {
  readonly name: string;
  readonly operator?: string;
  readonly retired?: boolean;
  /** Listed by name, and not by IP address. */
  readonly named?: boolean;
  /** How far ahead its clock is. An honest server has none, and errs only within its radius. */
  readonly lie?: Duration;
  readonly radius: Duration;
  readonly roundTrip: Duration;
  /** The shares of its replies that are lost, repeated and spoiled. */
  readonly loss?: number;
  readonly duplicates?: number;
  readonly spoils?: number;
  readonly defect?: "silent" | "closed" | "tcp-only" | "second-shape-only";
  readonly hasTcp?: boolean;
}

export interface Scenario {
  readonly servers: readonly SimulatedServer[];
  readonly timer: Timer;
  /** More keys of the source. */
  readonly settings: Record<string, unknown>;
  readonly start: Instant;
  readonly length: Duration;
  /** How long DNS takes to answer. */
  readonly dns: Duration | "dead";
  /** Only the HTTP proxy leads out. */
  readonly behindProxy?: boolean;
  /** Between these, no reply comes back. */
  readonly outage?: readonly [Instant, Instant];
  readonly wallError: Duration;
  /** The rates between which the worker's clocks are slewed, in thousandths. */
  readonly rates: readonly bigint[];
  /** The chances, at each check, that the wall clock is stepped and that the machine is paused. */
  readonly steps?: number;
  readonly pauses?: number;
}

/** 2027-01-04T11:00:00Z, at which every timer has a turn. */
export const ELEVEN: Instant = 1_799_060_400n * SECOND;

const LIES = [5n * SECOND, 8n * SECOND, 25n * SECOND, 5n * MINUTE, DAY, 365n * DAY];

function drawServers({ chance, pick, between }: Dice, isCalm: boolean, timeout: Duration): SimulatedServer[] {
  const count = chance(0.04) ? Number(between(9n, 65n)) : pick([1, 2, 3, 3, 4, 4, 5, 5, 6, 7, 7, 7, 8]);
  // Each trouble is absent from most runs and common in the rest, so that the promises' conditions are often met.
  const share = (): number => (isCalm ? 0 : pick([0, 0, 0, 0.2, 0.5]));
  const [liars, wide, broken, lossy, slow, shared, retired] = [
    isCalm ? 0 : pick([0, 0.2, 0.4, 0.4, 0.6]),
    share(),
    share(),
    share(),
    share(),
    share(),
    share() / 2,
  ];
  const lie = (): Duration => pick(LIES) * pick([1n, -1n]);
  const plot = chance(0.7) ? lie() : undefined;
  // Liars may hold their replies back, so that doubt comes too late for others to be heard.
  const stalling = chance(0.1) ? timeout - 20n * MILLISECOND : undefined;
  const wideRadius = pick([11n * SECOND, 11n * SECOND, 40n * SECOND, HOUR]);

  const servers: SimulatedServer[] = [];
  for (let index = 0; index < count; index++) {
    const sibling = index > 0 && chance(shared) ? pick(servers) : undefined;
    const ownLie = chance(liars) ? (plot ?? lie()) : undefined;
    const defect = chance(broken)
      ? pick(["silent", "closed", "tcp-only", "second-shape-only"] as const)
      : undefined;
    const roundTrip = chance(slow)
      ? between(200n * MILLISECOND, 4n * SECOND)
      : between(MILLISECOND, 150n * MILLISECOND);
    servers.push({
      name: `s${index + 1}`,
      operator: sibling?.operator ?? (shared > 0 ? `o${index + 1}` : undefined),
      retired: index > 0 && chance(retired),
      named: chance(0.5),
      lie: sibling && chance(0.7) ? sibling.lie : ownLie,
      radius: ownLie === undefined && chance(1.6 * wide) ? wideRadius : pick([1n, 3n, 3n, 3n, 10n]) * SECOND,
      roundTrip: (ownLie && stalling) || roundTrip,
      loss: chance(lossy) ? pick([0.1, 0.5]) : 0,
      duplicates: pick([0, 0, 0.3]),
      spoils: chance(lossy) ? 0.2 : 0,
      defect,
      hasTcp: defect === "tcp-only" || chance(0.4),
    });
  }
  return servers;
}

export function operatorOf({ operator, name }: SimulatedServer): string {
  return operator ?? name;
}

export function drawScenario(dice: Dice): Scenario {
  const { chance, pick, between } = dice;
  const isCalm = chance(0.35);
  const timeout = pick([10n, 10n, 10n, 10n, 1n, 2n, 4n, 60n]);
  const servers = drawServers(dice, isCalm, timeout * SECOND);
  const operators = new Set(servers.filter(({ retired }) => !retired).map(operatorOf)).size;
  const length = isCalm && chance(0.02) ? 2n * DAY : pick([6n, 6n, 12n, 20n, 40n]) * MINUTE;
  const timer: Timer = pick(
    Object.values(TIMERS).filter((each) => length < DAY || each !== TIMERS.everyMinute),
  );
  const start = ELEVEN - between(MINUTE, min(length, 20n * MINUTE));
  const outageFrom = start + between(0n, length / 2n);
  return {
    servers,
    timer,
    settings: {
      roughtime_quorum: chance(0.3) ? 1 + Number(between(0n, BigInt(Math.min(operators, 6)))) : undefined,
      roughtime_max_radius: pick([undefined, undefined, undefined, "3s", "1m"]),
      roughtime_timeout: `${timeout}s`,
      roughtime_cache: pick(length > DAY ? [undefined] : [undefined, undefined, undefined, "0s", "1h"]),
      roughtime_fallback: pick([undefined, undefined, "host"]),
      punctual: pick([undefined, undefined, true, "10m"]),
      backlog: timer.period && pick([undefined, undefined, 3, 1000]),
    },
    start,
    length,
    dns: chance(0.8) ? 5n * MILLISECOND : pick([1800n * MILLISECOND, 7n * SECOND, "dead"] as const),
    behindProxy: chance(0.05),
    outage: chance(0.25) ? [outageFrom, outageFrom + between(MINUTE, min(length / 2n, HOUR))] : undefined,
    wallError: chance(0.6) ? between(-SECOND, SECOND) : pick(LIES) * pick([1n, -1n]),
    rates: pick([[1000n], [1000n], [900n], [1100n], [917n, 1000n, 1083n]]),
    steps: pick([0, 0, 0.05]),
    pauses: pick([0, 0, 0, 0.05]),
  };
}

/** The server list that a user would write for them. */
export function listOf({ servers }: Scenario): object[] {
  return servers.map(({ name, operator, retired, named, hasTcp }, index) => ({
    name,
    operator,
    retired: retired ? "2026-01-01" : undefined,
    version: 1,
    address: named ? `${name}.test` : `192.0.2.${index + 1}`,
    protocol: hasTcp ? undefined : "udp",
    public_key: (index + 1).toString(16).padStart(64, "0"),
  }));
}
