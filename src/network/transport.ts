// One request on a socket of its own, so that a late reply still finds its request.
import { createSocket } from "node:dgram";
import { HUNG_UP, type Problem, socketProblem } from "../clock/problem.ts";
import { Fault, orFault } from "../roughtime/fault.ts";
import { packetSplitter } from "../roughtime/frame.ts";
import { type Address, familyOf } from "../trust/address.ts";

interface Receiver {
  /** Called just before the request leaves. */
  readonly sending: () => void;
  readonly received: (packet: Uint8Array) => void;
  readonly failed: (problem: Problem) => void;
}

export type Close = () => void;

/** `to.host` is an IP address. */
type Send = (packet: Uint8Array, to: Address, receiver: Receiver) => Close;

const sendUdp: Send = (packet, { host, port }, receiver) => {
  const family = familyOf(host);
  const socket = createSocket({
    type: family === 6 ? "udp6" : "udp4",
    // The default would load `dns`, and compile `net.isIP`, only to find that this is an address already.
    lookup: (ip, _options, done) => process.nextTick(done, null, ip, family),
  });
  const report = (error?: Error | null): void => {
    if (error) receiver.failed(socketProblem(error));
  };
  socket.on("error", report).on("message", receiver.received);
  // Only a connected socket hears that the port is closed.
  socket.on("connect", () => {
    receiver.sending();
    socket.send(packet, report);
  });
  socket.connect(port, host);
  // The event may already be queued, and sending on a closed socket throws.
  return () => socket.removeAllListeners("connect").close();
};

const sendTcp: Send = (packet, to, receiver) => {
  const split = packetSplitter();
  // Loaded only now, since it brings all of Node's streams with it.
  const { connect } = process.getBuiltinModule("node:net");
  const socket = connect({ ...to, noDelay: true }, () => {
    receiver.sending();
    socket.write(packet);
  });
  socket.on("error", (error) => receiver.failed(socketProblem(error)));
  socket.on("end", () => receiver.failed(HUNG_UP));
  socket.on("data", (chunk) => {
    const reply = orFault(() => split(chunk).next().value);
    if (reply === undefined) return;
    // One request has one reply, so an endless stream ends here.
    socket.destroy();
    if (reply instanceof Fault) receiver.failed(reply);
    else receiver.received(reply);
  });
  return () => socket.destroy();
};

export const SEND = { udp: sendUdp, tcp: sendTcp } as const;
