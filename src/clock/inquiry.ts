// All that is known of one server in one measurement, and what that shows. `asking.ts` moves it on.
import type { Link } from "../roughtime/chain.ts";
import { Fault, type FaultCode, mostTelling } from "../roughtime/fault.ts";
import type { Tick } from "../time/host.ts";
import type { Endpoint } from "../trust/endpoint.ts";
import type { Server } from "../trust/server-entry.ts";
import type { Reply, Route } from "./protocol.ts";

/** One request. */
export interface Attempt extends Pick<Link, "request" | "rand"> {
  readonly route: Route;
  readonly at: Tick;
  readonly retryAt: Tick;
  /** A reply may still come. An invalid packet does not end that, since anyone can send one. */
  readonly open: boolean;
  readonly fault?: Fault;
}

export interface Lookup {
  /** IP addresses, or why there are none. Undefined while it is under way. */
  readonly found?: readonly string[] | Fault;
  readonly count: number;
  readonly retryAt: Tick;
}

export interface Inquiry {
  readonly id: number;
  readonly server: Server;
  /** In the order in which they are tried. */
  readonly endpoints: readonly Endpoint[];
  /** A route that has just worked. */
  readonly known?: Route | undefined;
  /** What each nonce follows from, in a chain. */
  readonly previous?: Uint8Array | undefined;
  /** It has lately been waited for in vain, so it gets few retries. */
  readonly seemsDead?: boolean;
  /** For a probe: so many requests at the most, each to another address once the last was turned away. */
  readonly limit?: number;
  /** For a probe: it takes a name's addresses from the last, once DNS has had a second to give them all. */
  readonly isReversed?: boolean;
  readonly since: Tick;
  readonly lookups: ReadonlyMap<Endpoint, Lookup>;
  readonly attempts: readonly Attempt[];
  readonly reply?: Reply;
  /** The ticks at which something may be due to be sent, if nothing comes. */
  readonly dueAt: readonly Tick[];
}

export const NAME_NOT_FOUND = new Fault("name-not-found", "name not found");
export const NO_RESOLVER = new Fault("no-resolver", "name not found: DNS did not answer");
const NO_REPLY = new Fault("no-reply", "no reply");

/** Faults that another request would meet again. A missing route is none: DNS may yet give an address that has one. */
const ABSENCE: readonly FaultCode[] = ["port-closed", "name-not-found", "proxy-refused", "proxy-unusable"];

export function collectReplies(inquiries: readonly Inquiry[]): Reply[] {
  return inquiries.flatMap(({ reply }) => reply ?? []);
}

/** A request with no route to its address never left this host. */
export function countRequests({ attempts }: Inquiry): number {
  return attempts.filter(({ fault }) => fault?.code !== "unreachable").length;
}

/** Why an endpoint has given no reply so far. Undefined if it has not been tried. */
export function faultAt({ attempts, lookups }: Inquiry, endpoint: Endpoint): Fault | undefined {
  const faults = attempts.filter(({ route }) => route.endpoint === endpoint).map((each) => each.fault);
  if (faults.length > 0) return faults.map((fault) => fault ?? NO_REPLY).reduce((a, b) => mostTelling(a, b));
  const lookup = lookups.get(endpoint);
  if (lookup === undefined) return undefined;
  if (lookup.found === undefined) return NO_RESOLVER;
  return lookup.found instanceof Fault ? lookup.found : undefined;
}

/** Something has gone wrong, so another server is worth asking. */
export function isTroubled({ attempts, lookups }: Inquiry): boolean {
  return (
    attempts.some(({ fault }) => fault !== undefined) ||
    [...lookups.values()].some(({ found }) => found instanceof Fault)
  );
}

/** Nothing listens at any of its addresses. One that hangs up may yet take another shape of request. */
export function isAbsent(inquiry: Inquiry): boolean {
  return inquiry.endpoints.every((endpoint) => {
    const fault = faultAt(inquiry, endpoint);
    return fault !== undefined && ABSENCE.includes(fault.code);
  });
}
