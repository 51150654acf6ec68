// Name look-ups that can be cancelled. `dns.lookup` cannot, and a stuck one blocks even `process.exit`.
import { Resolver } from "node:dns/promises";
import { errorCode } from "../input/failure.ts";
import { familyOf } from "./address.ts";
import { localAddresses, type NameConfig, searchOrder, systemNameConfig } from "./name-config.ts";
import { NAME_NOT_FOUND, NO_RESOLVER, type Problem } from "./problem.ts";

const QUERY_TIMEOUT_MS = 1500;
const QUERY_TRIES = 2;

/** Some resolvers drop AAAA queries, so an IPv4 answer waits only this long for its twin. */
const IPV6_GRACE_MS = 50;

export interface NameResolver {
  /** IP addresses, or why there are none. */
  readonly lookup: (host: string) => Promise<string[] | Problem>;
  readonly close: () => void;
}

async function answerOf(query: Promise<string[]>): Promise<string[] | undefined> {
  try {
    return await query;
  } catch (error) {
    return ["ENOTFOUND", "ENODATA", "EBADNAME"].includes(errorCode(error) ?? "") ? [] : undefined;
  }
}

/** Empty where the name has no address, and undefined where DNS did not say. */
async function addressesOf(name: string, dns: Resolver): Promise<string[] | undefined> {
  const ipv6 = answerOf(dns.resolve6(name));
  const ipv4 = await answerOf(dns.resolve4(name));
  if (!ipv4?.length) return (await ipv6)?.length ? ipv6 : ipv4;
  const grace = new Promise<undefined>((resolve) => setTimeout(resolve, IPV6_GRACE_MS, undefined).unref());
  return [...ipv4, ...((await Promise.race([ipv6, grace])) ?? [])];
}

export function createResolver(config: NameConfig, dns: Resolver): NameResolver {
  const lookups = new Map<string, Promise<string[] | Problem>>();
  let closed = false;

  const search = async (host: string): Promise<string[] | Problem> => {
    const local = familyOf(host) === undefined ? localAddresses(host, config) : [host];
    if (local.length > 0) return local;
    let problem = NAME_NOT_FOUND;
    for (const name of searchOrder(host, config)) {
      const addresses = closed ? undefined : await addressesOf(name, dns);
      if (addresses === undefined) problem = NO_RESOLVER;
      else if (addresses.length > 0) return addresses;
    }
    return problem;
  };

  return {
    lookup: async (host) => {
      const lookup = lookups.get(host) ?? search(host);
      lookups.set(host, lookup);
      const result = await lookup;
      // A failure is not kept, so the next try asks again.
      if (!Array.isArray(result)) lookups.delete(host);
      return result;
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
