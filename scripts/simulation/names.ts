// DNS, as `network/resolver.ts` reports it.
import { NAME_NOT_FOUND, NO_RESOLVER } from "../../src/clock/inquiry.ts";
import type { Fault } from "../../src/roughtime/fault.ts";
import { type Duration, MILLISECOND, max, min, SECOND } from "../../src/time/instant.ts";
import { addressesFor, ipAddress, type Query, type Scenario, type SimulatedServer } from "./scenario.ts";

/** How long an IPv6 answer is held back, in case an IPv4 one follows. */
const HEAD_START: Duration = 250n * MILLISECOND;

const FAILS_AFTER = { "no-such-name": 5n * MILLISECOND, servfail: 5n * MILLISECOND, dead: 30n * SECOND };

export interface Answer {
  readonly after: Duration;
  /** All the addresses that are known by then, or why there are none. */
  readonly found: readonly string[] | Fault;
}

function lengthOfQuery(query: Query): Duration {
  return typeof query === "bigint" ? query : FAILS_AFTER[query];
}

/** What one look-up of a server's name gives, in order. */
export function lookUp(server: SimulatedServer, { dns }: Scenario): Answer[] {
  const { queries = { 4: dns, 6: dns } } = server;
  const [ipv4, ipv6] = [lengthOfQuery(queries[4]), lengthOfQuery(queries[6])];
  const told = { 4: ipv4, 6: max(ipv6, min(ipv4, ipv6 + HEAD_START)) };
  const answers: Answer[] = [];
  let found: string[] = [];
  for (const family of told[4] <= told[6] ? ([4, 6] as const) : ([6, 4] as const)) {
    const ips = addressesFor(server).flatMap((address, index) =>
      address.family === family ? ipAddress(server, index) : [],
    );
    if (typeof queries[family] !== "bigint" || ips.length === 0) continue;
    found = [...found, ...ips];
    answers.push({ after: told[family], found });
  }
  if (answers.length > 0) return answers;
  return [{ after: max(ipv4, ipv6), found: queries[4] === "no-such-name" ? NAME_NOT_FOUND : NO_RESOLVER }];
}
