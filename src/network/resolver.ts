// Name look-ups that can be cancelled. `dns.lookup` cannot, and a stuck one blocks even `process.exit`.
import type { Resolver } from "node:dns/promises";
import { NAME_NOT_FOUND, NO_RESOLVER } from "../clock/inquiry.ts";
import { errorCode } from "../input/failure.ts";
import type { Fault } from "../roughtime/fault.ts";
import { localAddresses, type NameConfig, searchOrder, systemNameConfig } from "./name-config.ts";

/** A query is sent again after this, and then less often. An answer to any of the tries counts. */
const QUERY_TIMEOUT_MS = 1500;
const QUERY_TRIES = 8;

/** How long a query has the field to itself: before the next search domain is tried, or IPv6 is made do with. */
const HEAD_START_MS = 250;

type Heard = (found: readonly string[] | Fault) => void;

export interface NameResolver {
  /** Gives IP addresses, and again whenever it learns of better or more; or else, once, why there are none. */
  readonly lookUp: (host: string, heard: Heard) => void;
  readonly close: () => void;
}

type Answer = string[] | "no-such-name" | "unanswered";

async function awaitAnswer(query: Promise<string[]>): Promise<Answer> {
  try {
    return await query;
  } catch (error) {
    const code = errorCode(error);
    if (code === "ENODATA") return [];
    return code === "ENOTFOUND" || code === "EBADNAME" ? "no-such-name" : "unanswered";
  }
}

function headStartFor(query: Promise<unknown>): Promise<unknown> {
  return Promise.race([query, new Promise((resolve) => setTimeout(resolve, HEAD_START_MS).unref())]);
}

/** Tells of one name's addresses as they come. Resolves to whether DNS had its say. */
async function query(dns: Resolver, name: string, heard: (ips: string[]) => void): Promise<boolean> {
  const ips: string[] = [];
  const take = (answer: Answer): Answer => {
    if (Array.isArray(answer) && answer.length > 0 && ips.push(...answer)) heard([...ips]);
    return answer;
  };
  const ipv4 = awaitAnswer(dns.resolve4(name)).then(take);
  const ipv6 = awaitAnswer(dns.resolve6(name)).then((answer) => headStartFor(ipv4).then(() => take(answer)));
  // Some resolvers drop AAAA queries, so a name that does not exist waits for none.
  return (await ipv4) === "no-such-name" || ![await ipv4, await ipv6].includes("unanswered");
}

/** `connect` is called only if a name needs DNS. */
export function createResolver(readConfig: () => NameConfig, connect: () => Resolver): NameResolver {
  let config: NameConfig | undefined;
  let dns: Resolver | undefined;
  let closed = false;

  /** A slow resolver would take its time over each search domain in turn, so their queries overlap. */
  const search = async (names: readonly string[], heard: Heard): Promise<void> => {
    const queries: Promise<boolean>[] = [];
    let best = Infinity;
    for (const [place, name] of names.entries()) {
      if (closed || best < place) break;
      dns ??= connect();
      const asked = query(dns, name, (ips) => {
        best = Math.min(best, place);
        if (best === place) heard(ips);
      });
      queries.push(asked);
      await headStartFor(asked);
    }
    const allAnswered = (await Promise.all(queries)).every(Boolean);
    if (best === Infinity && !closed) heard(allAnswered ? NAME_NOT_FOUND : NO_RESOLVER);
  };

  return {
    lookUp: (host, heard) => {
      config ??= readConfig();
      const local = localAddresses(host, config);
      if (local.length > 0) heard(local);
      else void search(searchOrder(host, config), heard);
    },
    close: () => {
      closed = true;
      dns?.cancel();
    },
  };
}

export function systemResolver(): NameResolver {
  return createResolver(systemNameConfig, () => {
    const { Resolver } = process.getBuiltinModule("node:dns/promises");
    return new Resolver({ timeout: QUERY_TIMEOUT_MS, tries: QUERY_TRIES });
  });
}
