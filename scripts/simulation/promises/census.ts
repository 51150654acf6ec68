// Who on a list lies, and who can be heard. It follows from the scenario alone.
import { type Duration, MILLISECOND, max } from "../../../src/time/instant.ts";
import { lookUp } from "../names.ts";
import { addressDefect } from "../replies.ts";
import { addressesFor, DEFAULTS, ipAddress, type Scenario, type SimulatedServer } from "../scenario.ts";

/** The wait before a second try, with all its jitter. */
const RETRY: Duration = 1100n * MILLISECOND;

export const voter = ({ operator, name }: SimulatedServer): string => operator ?? name;

export function countOperators(servers: readonly SimulatedServer[]): number {
  return new Set(servers.map(voter)).size;
}

export function listedServers({ servers }: Pick<Scenario, "servers">): SimulatedServer[] {
  return servers.filter(({ retired }) => !retired);
}

/** One for a defect of its own, and one for an address that does not work. One with no route costs no time. */
function countRetries(server: SimulatedServer, scenario: Scenario): number {
  const defects = addressesFor(server).map((address) => addressDefect(address, scenario));
  return Number(server.defect !== undefined) + Number(defects.some((each) => each && each !== "no-route"));
}

/** How long a server may take, from when it is first asked, in the worker's ticks. Undefined if it may never answer. */
function answerTime(server: SimulatedServer, scenario: Scenario): Duration | undefined {
  const { defect, loss, spoils, named, roundTrip } = server;
  const isDead = defect === "silent" || defect === "closed" || defect === "rotated-key";
  if (isDead || loss || spoils || scenario.behindProxy) return undefined;
  const working = addressesFor(server).flatMap((address, index) =>
    addressDefect(address, scenario) ? [] : ipAddress(server, index),
  );
  const answers = named ? lookUp(server, scenario) : [{ after: 0n, found: working }];
  const answer = answers.find(
    ({ found }) => Array.isArray(found) && working.some((ip) => found.includes(ip)),
  );
  if (answer === undefined) return undefined;
  return (
    ((answer.after + roundTrip) * max(1000n, ...scenario.rates)) / 1000n +
    BigInt(countRetries(server, scenario)) * RETRY
  );
}

/** Who is who on a list. Numbers count operators. */
export interface Census {
  readonly servers: readonly SimulatedServer[];
  readonly quorum: number;
  readonly majority: number;
  readonly maxRadius: Duration;
  readonly timeout: Duration;
  /** One lying key makes a liar. */
  readonly liars: ReadonlySet<string>;
  /** Honest servers that can answer within half the timeout, whatever their radius. */
  readonly audible: readonly SimulatedServer[];
  /** Those of them within the radius limit. */
  readonly able: number;
  /** Those of them that answer their first request. */
  readonly ableAtOnce: number;
  /** Honest, with a key beyond the radius limit. */
  readonly wide: number;
  /** Every server is honest, within the radius limit, and answers its first request within 250 ms. */
  readonly isHealthy: boolean;
}

function takeCensus(scenario: Scenario): Census {
  const { quorum, maxRadius = DEFAULTS.maxRadius, timeout = DEFAULTS.timeout } = scenario.settings;
  const servers = listedServers(scenario);
  const majority = Math.floor(countOperators(servers) / 2) + 1;
  const liars = new Set(servers.filter(({ lie }) => lie !== undefined).map(voter));
  const honest = servers.filter((server) => !liars.has(voter(server)));
  const answersIn = (server: SimulatedServer, limit: Duration): boolean =>
    (answerTime(server, scenario) ?? limit) < limit;
  const audible = honest.filter((server) => answersIn(server, timeout / 2n));
  const able = audible.filter(({ radius }) => radius <= maxRadius);
  const isPrompt = (server: SimulatedServer): boolean =>
    answersIn(server, 250n * MILLISECOND) && !addressDefect(addressesFor(server)[0], scenario);
  return {
    servers,
    quorum: quorum ?? Math.min(3, majority),
    majority,
    maxRadius,
    timeout,
    liars,
    audible,
    able: countOperators(able),
    ableAtOnce: countOperators(able.filter((server) => countRetries(server, scenario) === 0)),
    wide: countOperators(honest.filter(({ radius }) => radius > maxRadius)),
    isHealthy: able.length === servers.length && servers.every(isPrompt),
  };
}

const censuses = new WeakMap<Scenario, Census>();

export function census(scenario: Scenario): Census {
  const known = censuses.get(scenario) ?? takeCensus(scenario);
  censuses.set(scenario, known);
  return known;
}
