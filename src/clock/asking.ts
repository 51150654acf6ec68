// Asking one server until it gives an authentic reply: its names, its addresses, its request shapes, and backoff.
import { Fault, mostTelling } from "../roughtime/fault.ts";
import type { Tick } from "../time/host.ts";
import { type Duration, fromMillis, SECOND } from "../time/instant.ts";
import { detectIpFamily } from "../trust/address.ts";
import type { Endpoint } from "../trust/endpoint.ts";
import type { Server } from "../trust/server-entry.ts";
import { type Attempt, countRequests, type Inquiry, isTroubled, NAME_NOT_FOUND } from "./inquiry.ts";
import type { Action, Event, Route, Tools } from "./protocol.ts";

export const FIRST_WAIT: Duration = SECOND;
const MAX_JITTER = 0.1;
const MAX_IPS_PER_FAMILY = 4;

/** Retries end once a server has been sent so many requests. Every address still gets one try. */
const ENOUGH = { usually: 8, ifSeemsDead: 3 } as const;

type Step = [Inquiry, Action<never>[]];

/** The wait after try number `n`, from 0: 1 s × 1.5ⁿ (RFC 10049 §5), and jitter. */
function backoff(n: number, { random }: Tools): Duration {
  return fromMillis(1000 * 1.5 ** n * (1 + MAX_JITTER * random()));
}

/** UDP, then TCP, then TCP through the proxy. */
export function listEndpoints({ endpoints }: Server, { hasProxy }: Tools): Endpoint[] {
  const tcp = endpoints.filter(({ protocol }) => protocol === "tcp");
  const proxied = tcp.filter(hasProxy).map((endpoint): Endpoint => ({ ...endpoint, protocol: "proxy" }));
  return [...endpoints.filter(({ protocol }) => protocol === "udp"), ...tcp, ...proxied];
}

/** Goes round a list that is not empty. */
export function inTurn<T>(items: readonly T[], turn: number): T {
  return items[turn % items.length] as T;
}

/** IPv4 first. */
function usable(found: readonly string[] | Fault, { family }: Endpoint): readonly string[] | Fault {
  if (found instanceof Fault) return found;
  const ips = (family ? [family] : [4, 6]).flatMap((wanted) =>
    found.filter((ip) => detectIpFamily(ip) === wanted).slice(0, MAX_IPS_PER_FAMILY),
  );
  return ips.length > 0 ? ips : NAME_NOT_FOUND;
}

export function needsLookup({ protocol, host }: Endpoint): boolean {
  return protocol !== "proxy" && detectIpFamily(host) === undefined;
}

function triesAt(
  attempts: readonly Attempt[],
  { endpoint, host }: Pick<Route, "endpoint" | "host">,
): Attempt[] {
  return attempts.filter(({ route }) => route.endpoint === endpoint && route.host === host);
}

function mayRetry(inquiry: Inquiry, tries: readonly Attempt[]): boolean {
  if (inquiry.limit !== undefined) return false;
  if (inquiry.seemsDead) return countRequests(inquiry) < ENOUGH.ifSeemsDead;
  // The first address is retried to the end, so that it gets every shape of request.
  return tries[0] === inquiry.attempts[0] || countRequests(inquiry) < ENOUGH.usually;
}

/** The routes to an endpoint on which a request is due. Each goes through the shapes on its own, so none misses one. */
function dueRoutes(inquiry: Inquiry, endpoint: Endpoint, now: Tick): Route[] {
  const { server, known, lookups, attempts } = inquiry;
  const found = lookups.get(endpoint)?.found ?? (needsLookup(endpoint) ? [] : [endpoint.host]);
  return (found instanceof Fault ? [] : found).flatMap((host) => {
    const earlier = triesAt(attempts, { endpoint, host });
    if (earlier.some(({ retryAt }) => retryAt > now || !mayRetry(inquiry, earlier))) return [];
    if (known?.endpoint === endpoint) return [{ ...known, host }];
    return [{ server, endpoint, host, shape: inTurn(endpoint.shapes, earlier.length) }];
  });
}

/** The first try is one request. Once that has failed or had its second, every address is asked. */
function whatIsDue(inquiry: Inquiry, now: Tick): { names: readonly Endpoint[]; routes: readonly Route[] } {
  const { endpoints, attempts, known, lookups, since, limit, isReversed } = inquiry;
  const [first] = attempts;
  const leading = endpoints.slice(0, 1);
  const routesTo = (some: readonly Endpoint[]): Route[] =>
    some.flatMap((each) => dueRoutes(inquiry, each, now));
  const isEarly = now < since + FIRST_WAIT;

  if (limit !== undefined) {
    const isHeld =
      attempts.some(({ open }) => open) || countRequests(inquiry) >= limit || (isReversed && isEarly);
    const routes = isHeld ? [] : routesTo(endpoints);
    return {
      names: lookups.size === 0 ? endpoints : [],
      routes: isReversed ? routes.slice(-1) : routes.slice(0, 1),
    };
  }
  if (first === undefined) {
    const routes = known ? [known] : routesTo(leading).slice(0, 1);
    if (routes.length > 0) return { names: [], routes };
    if (isEarly && !isTroubled(inquiry)) return { names: leading, routes: [] };
  } else if (first.open && now < first.retryAt) {
    return { names: [], routes: [] };
  }
  return { names: endpoints, routes: routesTo(endpoints) };
}

/** Makes the look-ups and the requests that are due. */
function ask(inquiry: Inquiry, now: Tick, tools: Tools): Step {
  const { names, routes } = whatIsDue(inquiry, now);
  const [lookups, attempts] = [new Map(inquiry.lookups), [...inquiry.attempts]];
  const actions: Action<never>[] = [];

  const wanted = new Set<string>();
  for (const endpoint of names.filter(needsLookup)) {
    const last = lookups.get(endpoint);
    if (last !== undefined && !(last.found instanceof Fault && last.retryAt <= now)) continue;
    const count = last?.count ?? 0;
    // Until the new answer comes, the old fault is still the best account.
    lookups.set(endpoint, { ...last, count: count + 1, retryAt: now + backoff(count, tools) });
    wanted.add(endpoint.host);
  }
  for (const name of wanted) actions.push({ kind: "look-up", inquiry: inquiry.id, name });

  for (const route of routes) {
    const { request, rand } = tools.request(route, inquiry.previous);
    const tries = triesAt(attempts, route);
    actions.push({
      kind: "send",
      inquiry: inquiry.id,
      attempt: attempts.length,
      route,
      packet: request.packet,
    });
    attempts.push({ route, request, rand, at: now, retryAt: now + backoff(tries.length, tools), open: true });
  }

  const timers = [...attempts, ...lookups.values(), { retryAt: inquiry.since + FIRST_WAIT }];
  const dueAt = timers.map(({ retryAt }) => retryAt).filter((at) => at > now);
  return [{ ...inquiry, lookups, attempts, dueAt }, actions];
}

/** Takes in an event, if it is for this inquiry, and goes on asking. */
export function hear(inquiry: Inquiry, event: Event, now: Tick, tools: Tools): Step {
  if (inquiry.reply !== undefined) return [inquiry, []];
  if (event.kind === "woke") return ask(inquiry, now, tools);
  if (event.inquiry !== inquiry.id) return [inquiry, []];

  if (event.kind === "resolved") {
    const lookups = new Map(inquiry.lookups);
    for (const endpoint of inquiry.endpoints.filter(
      (each) => each.host === event.name && needsLookup(each),
    )) {
      const found = usable(event.found, endpoint);
      lookups.set(endpoint, { count: 1, retryAt: now + FIRST_WAIT, ...lookups.get(endpoint), found });
    }
    return ask({ ...inquiry, lookups }, now, tools);
  }

  const attempt = inquiry.attempts[event.attempt];
  // Stryker disable next-line all: an event names only an attempt that was made, which the types cannot tell.
  if (attempt === undefined) return [inquiry, []];
  const troubledBy = (fault: Fault, open: boolean): Step => {
    const changed = { ...attempt, open, fault: mostTelling(attempt.fault ?? fault, fault) };
    return ask({ ...inquiry, attempts: inquiry.attempts.with(event.attempt, changed) }, now, tools);
  };
  if (event.kind === "failed") return troubledBy(event.fault, false);

  const { route, request, rand } = attempt;
  const link = { request, rand, reply: event.bytes, rootKey: route.server.publicKey };
  const time = tools.verify(route, link);
  if (time instanceof Fault) return troubledBy(time, attempt.open);
  const reply = { ...time, route, link, sent: event.sent, arrived: event.arrived };
  // Stryker disable next-line ArrayDeclaration: a string is no tick, and is never the soonest.
  return [{ ...inquiry, reply, dueAt: [] }, [{ kind: "close", inquiry: inquiry.id }]];
}

type Question = Pick<
  Inquiry,
  "id" | "server" | "endpoints" | "known" | "previous" | "seemsDead" | "limit" | "isReversed"
>;

export function inquire(question: Question, now: Tick, tools: Tools): Step {
  // Stryker disable next-line ArrayDeclaration: `ask` replaces `dueAt` unread.
  const inquiry = { ...question, dueAt: [] };
  return ask({ ...inquiry, since: now, lookups: new Map(), attempts: [] }, now, tools);
}
