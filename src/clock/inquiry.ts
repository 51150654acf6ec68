// Asking one server until it gives an authentic reply: its addresses, its request shapes, and backoff.

import type { NameResolver } from "../network/resolver.ts";
import type { Close } from "../network/transport.ts";
import { after, type Tick, tick } from "../time/host.ts";
import { type Duration, fromMillis } from "../time/instant.ts";
import { familyOf } from "../trust/address.ts";
import type { Endpoint, Server } from "../trust/server-entry.ts";
import { type ExchangeOptions, exchange, type Route, type Sample } from "./exchange.ts";
import { mostTelling, NAME_NOT_FOUND, NO_REPLY, NO_RESOLVER, type Problem } from "./problem.ts";

const MAX_IPS_PER_FAMILY = 4;
const MAX_JITTER = 0.1;

export interface InquiryOptions extends Pick<ExchangeOptions, "previous" | "debug"> {
  readonly resolver: NameResolver;
  /** A route that is known to work, for the first try. */
  readonly route?: Route | undefined;
  /** Called whenever the inquiry's state has changed, but never before `inquire` has returned. */
  readonly changed: () => void;
}

export interface Inquiry {
  sample: Sample | undefined;
  /** When its first request was made. A server that is waiting for its name has not been asked. */
  askedAt: Tick | undefined;
  /** Something went wrong, so another server is worth asking. */
  troubled: boolean;
  /** Every one of its addresses has failed outright, so there is nothing to wait for until a retry. */
  refused: boolean;
  readonly problems: () => Map<Endpoint, Problem>;
  readonly stop: () => void;
}

/** One IP address of an endpoint. Each goes through the shapes on its own, so none misses a shape. */
interface Target {
  requests: number;
  problem: Problem | undefined;
}

/** Which addresses to ask. */
type Reach = "first" | "unasked" | "all";

/** The wait after try number `n`, from 0: 1 s × 1.5ⁿ (RFC 10049 §5), and jitter. */
export function backoff(n: number, random: number): Duration {
  return fromMillis(1000 * 1.5 ** n * (1 + MAX_JITTER * random));
}

/** IPv4 first. */
function usableIps(ips: readonly string[], { family }: Endpoint): string[] {
  return (family ? [family] : [4, 6]).flatMap((wanted) =>
    ips.filter((ip) => familyOf(ip) === wanted).slice(0, MAX_IPS_PER_FAMILY),
  );
}

/** The first try is one datagram, unless that fails outright. Each later one goes to every address, over TCP too. */
export function inquire(server: Server, options: InquiryOptions): Inquiry {
  const endpoints = server.endpoints.toSorted(
    (a, b) => Number(a.protocol === "tcp") - Number(b.protocol === "tcp"),
  );
  const targets = new Map<Endpoint, Map<string, Target>>();
  const lookupProblems = new Map<Endpoint, Problem>();
  const sockets: Close[] = [];
  /** Look-ups and requests that may still bring something. */
  const pending = new Set<object>();
  let timer: NodeJS.Timeout | undefined;
  let currentTry: number | undefined;
  let reach: Reach = "first";

  const update = (change: Partial<Inquiry>): void => {
    if (currentTry === undefined) return;
    Object.assign(inquiry, change);
    if (inquiry.sample !== undefined) inquiry.stop();
    options.changed();
  };

  const giveUpOn = (work: object, change: Partial<Inquiry>): void => {
    pending.delete(work);
    if (pending.size === 0 && reach === "first" && currentTry !== undefined) ask("unasked");
    update({ ...change, refused: pending.size === 0 });
  };

  const send = (endpoint: Endpoint, ip: string, shape?: Route["shape"]): void => {
    const byIp = targets.get(endpoint) ?? new Map<string, Target>();
    const target = byIp.get(ip) ?? { requests: 0, problem: undefined };
    targets.set(endpoint, byIp.set(ip, target));
    const route = {
      endpoint,
      ip,
      shape: shape ?? endpoint.shapes[target.requests++ % endpoint.shapes.length] ?? endpoint.shapes[0],
    };
    const note = (problem: Problem): Partial<Inquiry> => {
      target.problem = mostTelling([target.problem ?? problem, problem]);
      return { troubled: true };
    };
    inquiry.askedAt ??= tick();
    pending.add(route);
    const close = exchange(server, route, {
      ...options,
      answered: (sample) => update({ sample }),
      spoiled: (problem) => update(note(problem)),
      failed: (problem) => giveUpOn(route, note(problem)),
    });
    sockets.push(close);
  };

  const lookUpAndSend = async (endpoint: Endpoint): Promise<void> => {
    const lookup = { try: currentTry };
    pending.add(lookup);
    if (!lookupProblems.has(endpoint)) lookupProblems.set(endpoint, NO_RESOLVER);
    const found = await options.resolver.lookup(endpoint.host);
    // A slow look-up must not release the requests of several tries at once.
    if (lookup.try !== currentTry) return void pending.delete(lookup);

    const ips = Array.isArray(found) ? usableIps(found, endpoint) : [];
    const chosen = ips.filter(
      (ip, index) => reach === "all" || (reach === "first" ? index === 0 : !targets.get(endpoint)?.has(ip)),
    );
    for (const ip of chosen) send(endpoint, ip);
    if (ips.length > 0) return giveUpOn(lookup, {});
    const problem = Array.isArray(found) ? NAME_NOT_FOUND : found;
    options.debug?.(`${server.name}, ${endpoint.host}: ${problem.message}`);
    lookupProblems.set(endpoint, problem);
    giveUpOn(lookup, { troubled: true });
  };

  const ask = (which: Reach): void => {
    reach = which;
    const { route } = options;
    if (which === "first" && route) send(route.endpoint, route.ip, route.shape);
    else
      for (const endpoint of which === "first" ? endpoints.slice(0, 1) : endpoints)
        void lookUpAndSend(endpoint);
  };

  const startTry = (n: number): void => {
    currentTry = n;
    timer = after(backoff(n, Math.random()), () => startTry(n + 1));
    ask(n === 0 ? "first" : "all");
  };

  const inquiry: Inquiry = {
    sample: undefined,
    askedAt: undefined,
    troubled: false,
    refused: false,
    problems: () => {
      const problems = new Map(lookupProblems);
      for (const [endpoint, byIp] of targets) {
        problems.set(
          endpoint,
          mostTelling([...byIp.values()].map(({ problem }) => problem ?? NO_REPLY)) ?? NO_REPLY,
        );
      }
      return problems;
    },
    stop: () => {
      currentTry = undefined;
      clearTimeout(timer);
      for (const close of sockets.splice(0)) close();
    },
  };
  startTry(0);
  return inquiry;
}
