// Asking one server until it gives an authentic reply: its addresses, its request shapes, and backoff.

import { after } from "../time/host.ts";
import { type Duration, fromMillis } from "../time/instant.ts";
import { familyOf } from "./address.ts";
import { type ExchangeOptions, exchange, type Route, type Sample } from "./exchange.ts";
import { mostTelling, NAME_NOT_FOUND, NO_REPLY, NO_RESOLVER, type Problem } from "./problem.ts";
import type { NameResolver } from "./resolver.ts";
import type { Endpoint, Server } from "./server-entry.ts";
import type { Close } from "./transport.ts";

const MAX_IPS_PER_FAMILY = 4;
const MAX_JITTER = 0.1;

export interface InquiryOptions extends Pick<ExchangeOptions, "previous" | "debug"> {
  readonly resolver: NameResolver;
  /** A route that is known to work, for the first try. */
  readonly route?: Route | undefined;
  /** Called whenever the inquiry's state has changed. */
  readonly changed: () => void;
}

export interface Inquiry {
  readonly server: Server;
  sample: Sample | undefined;
  /** A request has left. */
  sent: boolean;
  /** Something went wrong, so another server is worth asking. */
  troubled: boolean;
  /** It has had one whole try. */
  tried: boolean;
  readonly problems: () => Map<Endpoint, Problem>;
  readonly stop: () => void;
}

/** One IP address of an endpoint. Each goes through the shapes on its own, so none misses a shape. */
interface Target {
  requests: number;
  problem: Problem | undefined;
}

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

/** The first try is one datagram. Each later one goes to every address, over TCP too. */
export function inquire(server: Server, options: InquiryOptions): Inquiry {
  const targets = new Map<Endpoint, Map<string, Target>>();
  const lookupProblems = new Map<Endpoint, Problem>();
  const sockets: Close[] = [];
  let timer: NodeJS.Timeout | undefined;
  let currentTry: number | undefined;

  const update = (change: Partial<Inquiry>): void => {
    if (currentTry === undefined) return;
    Object.assign(inquiry, change);
    if (inquiry.sample !== undefined) inquiry.stop();
    options.changed();
  };

  const send = (endpoint: Endpoint, ip: string, known?: Route): void => {
    const byIp = targets.get(endpoint) ?? new Map<string, Target>();
    const target = byIp.get(ip) ?? { requests: 0, problem: undefined };
    targets.set(endpoint, byIp.set(ip, target));
    const shape = known?.shape ?? endpoint.shapes[target.requests++ % endpoint.shapes.length];
    if (shape === undefined) return;
    const note = (problem: Problem, change: Partial<Inquiry>): void => {
      target.problem = mostTelling([target.problem ?? problem, problem]);
      update({ troubled: true, ...change });
    };
    const close = exchange(
      server,
      { endpoint, ip, shape },
      {
        ...options,
        sent: () => update({ sent: true }),
        answered: (sample) => update({ sample, tried: true }),
        spoiled: (problem) => note(problem, {}),
        failed: (problem) => note(problem, { tried: true }),
      },
    );
    sockets.push(close);
  };

  const resolveAndSend = async (endpoint: Endpoint, n: number): Promise<void> => {
    if (!lookupProblems.has(endpoint)) lookupProblems.set(endpoint, NO_RESOLVER);
    const found = await options.resolver.lookup(endpoint.host);
    // A slow look-up must not release the requests of several tries at once.
    if (n !== currentTry) return;
    const ips = Array.isArray(found) ? usableIps(found, endpoint) : [];
    for (const ip of n === 0 ? ips.slice(0, 1) : ips) send(endpoint, ip);
    if (ips.length > 0) return;
    const problem = Array.isArray(found) ? NAME_NOT_FOUND : found;
    options.debug?.(`${server.name}, ${endpoint.host}: ${problem.message}`);
    lookupProblems.set(endpoint, problem);
    update({ troubled: true, tried: true });
  };

  const startTry = (n: number): void => {
    currentTry = n;
    timer = after(backoff(n, Math.random()), () => {
      // A server that is still waiting for its name has not had its try.
      update({ tried: inquiry.tried || targets.size > 0 });
      if (currentTry !== undefined) startTry(n + 1);
    });
    const udpFirst = server.endpoints.toSorted(
      (a, b) => Number(a.protocol === "tcp") - Number(b.protocol === "tcp"),
    );
    if (n === 0 && options.route) send(options.route.endpoint, options.route.ip, options.route);
    else for (const endpoint of n === 0 ? udpFirst.slice(0, 1) : udpFirst) void resolveAndSend(endpoint, n);
  };

  const inquiry: Inquiry = {
    server,
    sample: undefined,
    sent: false,
    troubled: false,
    tried: false,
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
