// Name look-ups that can be cancelled. `dns.lookup` cannot, and a stuck one blocks even `process.exit`.
import { Resolver } from "node:dns/promises";
import { NAME_NOT_FOUND, NO_RESOLVER, type Problem } from "../clock/problem.ts";
import { errorCode } from "../input/failure.ts";
import { familyOf } from "../trust/address.ts";
import { localAddresses, type NameConfig, searchOrder, systemNameConfig } from "./name-config.ts";

const QUERY_TIMEOUT_MS = 1500;
const QUERY_TRIES = 2;

/** Some resolvers drop AAAA queries, so a telling A answer waits only this long for its twin. */
const IPV6_GRACE_MS = 50;

export interface NameResolver {
  /** IP addresses, or why there are none. */
  readonly lookup: (host: string) => Promise<string[] | Problem>;
  readonly close: () => void;
}

type Answer = string[] | "no-such-name" | "unanswered";

interface Queries {
  readonly ipv4: Promise<Answer>;
  readonly ipv6: Promise<Answer>;
}

async function answerOf(query: Promise<string[]>): Promise<Answer> {
  try {
    return await query;
  } catch (error) {
    const code = errorCode(error);
    if (code === "ENODATA") return [];
    return code === "ENOTFOUND" || code === "EBADNAME" ? "no-such-name" : "unanswered";
  }
}

async function addressesOf(queries: Queries): Promise<string[] | "unanswered"> {
  const ipv4 = await queries.ipv4;
  const telling = ipv4 === "no-such-name" || (ipv4 !== "unanswered" && ipv4.length > 0);
  const grace = (): Promise<Answer> =>
    new Promise((resolve) => setTimeout(resolve, IPV6_GRACE_MS, []).unref());
  const answers = [ipv4, await (telling ? Promise.race([queries.ipv6, grace()]) : queries.ipv6)];
  const addresses = answers.flatMap((answer) => (Array.isArray(answer) ? answer : []));
  return addresses.length === 0 && answers.includes("unanswered") ? "unanswered" : addresses;
}

export function createResolver(config: NameConfig, dns: Resolver): NameResolver {
  // The queries are kept, not their first result, so a late AAAA answer still serves the next try.
  const byName = new Map<string, Queries>();
  let closed = false;

  const queriesFor = (name: string): Queries => {
    const queries = byName.get(name) ?? {
      ipv4: answerOf(dns.resolve4(name)),
      ipv6: answerOf(dns.resolve6(name)),
    };
    byName.set(name, queries);
    return queries;
  };

  return {
    lookup: async (host) => {
      const local = familyOf(host) === undefined ? localAddresses(host, config) : [host];
      if (local.length > 0) return local;
      const names = searchOrder(host, config);
      let problem = NAME_NOT_FOUND;
      for (const name of names) {
        const addresses = closed ? "unanswered" : await addressesOf(queriesFor(name));
        if (addresses === "unanswered") problem = NO_RESOLVER;
        else if (addresses.length > 0) return addresses;
      }
      // A failure is not kept, so the next try asks again.
      for (const name of names) byName.delete(name);
      return problem;
    },
    close: () => {
      closed = true;
      dns.cancel();
    },
  };
}

export function systemResolver(): NameResolver {
  return createResolver(systemNameConfig(), new Resolver({ timeout: QUERY_TIMEOUT_MS, tries: QUERY_TRIES }));
}
