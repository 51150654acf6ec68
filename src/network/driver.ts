// Runs a protocol of the core against real names, sockets and timers. It decides nothing.
import type { Action, Event, Route, Start } from "../clock/protocol.ts";
import { Fault } from "../roughtime/fault.ts";
import { prepareToVerify } from "../roughtime/signature.ts";
import { after, hostNow, tick } from "../time/host.ts";
import { max } from "../time/instant.ts";
import { createInbox } from "./inbox.ts";
import { sendThroughProxy } from "./proxy.ts";
import { systemResolver } from "./resolver.ts";
import { type Debug, debugAt, describeShape, realTools } from "./tools.ts";
import { type Close, type Receiver, sendTcp, sendUdp } from "./transport.ts";

interface DriverOptions {
  readonly debug?: Debug | undefined;
  /** More roots, in PEM, for a proxy at an `https://` address. */
  readonly caCerts?: readonly string[];
  /** Verify nothing while requests are out, so that round trips hold none of our own work. */
  readonly exactRoundTrips?: boolean;
}

/** Settles when the protocol finishes, and leaves no socket, timer or look-up behind. */
export function drive<State, Result>(
  start: Start<State, Result>,
  { debug, caCerts = [], exactRoundTrips = false }: DriverOptions = {},
): Promise<Result> {
  if (exactRoundTrips) prepareToVerify();
  const { initial, react } = start(realTools(debug), hostNow());
  const resolver = systemResolver();
  const sockets = new Set<{ inquiry: number; close: Close }>();
  let state = initial;
  let timer: NodeJS.Timeout | undefined;

  const open = (route: Route, packet: Uint8Array, receiver: Receiver): Close => {
    const to = { host: route.host, port: route.endpoint.port };
    if (route.endpoint.protocol === "proxy")
      return sendThroughProxy(packet, to, receiver, { resolver, caCerts });
    return (route.endpoint.protocol === "udp" ? sendUdp : sendTcp)(packet, to, receiver);
  };

  const closeWhere = (matches: (inquiry: number) => boolean): void => {
    for (const socket of sockets) if (matches(socket.inquiry) && sockets.delete(socket)) socket.close();
  };

  return new Promise<Result>((resolve, reject) => {
    const send = ({ inquiry, attempt, route, packet }: Action<Result> & { kind: "send" }): void => {
      const post = inbox.expect();
      const say = debugAt(debug, route);
      let sent = tick();
      const close = open(route, packet, {
        sending: () => {
          say?.(`sending ${describeShape(route.shape)}`);
          sent = tick();
        },
        received: (bytes) => post({ kind: "received", inquiry, attempt, bytes, sent, arrived: tick() }),
        failed: (fault) => {
          say?.(fault.message);
          post({ kind: "failed", inquiry, attempt, fault });
        },
      });
      sockets.add({ inquiry, close });
    };

    const perform = (action: Action<Result>): void => {
      switch (action.kind) {
        case "look-up":
          resolver.lookUp(action.name, (found) => {
            debug?.(`${action.name}: ${found instanceof Fault ? found.message : found.join(", ")}`);
            inbox.post({ kind: "resolved", inquiry: action.inquiry, name: action.name, found });
          });
          break;
        case "send":
          send(action);
          break;
        case "close":
          closeWhere((inquiry) => inquiry === action.inquiry);
          break;
        case "wake":
          clearTimeout(timer);
          // By way of `setImmediate`, so that the sockets are read first.
          timer = after(max(0n, action.at - tick()), () => setImmediate(inbox.post, { kind: "woke" }));
          break;
        case "finish":
          stop();
          resolve(action.result);
      }
    };

    const stop = (): void => {
      inbox.close();
      clearTimeout(timer);
      resolver.close();
      closeWhere(() => true);
    };

    const handle = (event: Event): void => {
      try {
        const [next, actions] = react(state, event, hostNow());
        state = next;
        actions.forEach(perform);
      } catch (error) {
        stop();
        reject(error);
      }
    };
    const inbox = createInbox(handle, exactRoundTrips);
    handle({ kind: "woke" });
    // The first packets and look-ups are in flight by then.
    setImmediate(prepareToVerify);
  });
}
