// What passes between the pure core and whoever runs it: the driver with sockets, or the simulation with a seed.
import type { Link } from "../roughtime/chain.ts";
import type { Fault } from "../roughtime/fault.ts";
import type { SignedTime } from "../roughtime/reply.ts";
import type { RequestShape } from "../roughtime/request.ts";
import type { Now, Tick } from "../time/host.ts";
import type { Endpoint } from "../trust/endpoint.ts";
import type { Server } from "../trust/server-entry.ts";

/** Where one request goes, and in what shape. */
export interface Route {
  readonly server: Server;
  readonly endpoint: Endpoint;
  /** An IP address; or the endpoint's own host, for the proxy to resolve. */
  readonly host: string;
  readonly shape: RequestShape;
}

/** An authentic time, and the ticks between which it must have been signed. */
export interface Reply extends SignedTime {
  readonly route: Route;
  readonly link: Link;
  readonly sent: Tick;
  readonly arrived: Tick;
}

/** All that the core cannot work out for itself. */
export interface Tools {
  /** From 0, included, to 1. */
  readonly random: () => number;
  /** A request with a fresh nonce, which in a chain follows from `previous`. */
  readonly request: (route: Route, previous: Uint8Array | undefined) => Pick<Link, "request" | "rand">;
  readonly verify: (route: Route, link: Link) => SignedTime | Fault;
  /** Whether there is an HTTP proxy for this address. */
  readonly hasProxy: (endpoint: Endpoint) => boolean;
}

/** `inquiry` and `attempt` are the numbers that the action gave. */
export type Event =
  /** It may come again, as more of a name's addresses become known. */
  | { kind: "resolved"; inquiry: number; name: string; found: readonly string[] | Fault }
  | { kind: "received"; inquiry: number; attempt: number; bytes: Uint8Array; sent: Tick; arrived: Tick }
  | { kind: "failed"; inquiry: number; attempt: number; fault: Fault }
  /**
   * The first event, and the answer to `wake`. It follows all that the sockets hold by then. Only this event
   * ends a wait, or a process that had stalled would judge without replies that have come.
   */
  | { kind: "woke" };

export type Action<Result> =
  | { kind: "look-up"; inquiry: number; name: string }
  | { kind: "send"; inquiry: number; attempt: number; route: Route; packet: Uint8Array }
  /** Nothing more is wanted of that inquiry's sockets. */
  | { kind: "close"; inquiry: number }
  /** It replaces any earlier one. */
  | { kind: "wake"; at: Tick }
  | { kind: "finish"; result: Result };

/** A state and a function. Neither reads a clock, and `react` changes nothing that it is given. */
export interface Protocol<State, Result> {
  readonly initial: State;
  readonly react: (state: State, event: Event, now: Now) => [State, Action<Result>[]];
}

export type Start<State, Result> = (tools: Tools, now: Now) => Protocol<State, Result>;
