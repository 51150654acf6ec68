// One request on a socket of its own, so that a late reply still finds its request.
import { createSocket } from "node:dgram";
import type { Socket } from "node:net";
import { errorCode, reasonOf } from "../input/failure.ts";
import { Fault, orFault } from "../roughtime/fault.ts";
import { packetSplitter } from "../roughtime/frame.ts";
import { type Address, detectIpFamily } from "../trust/address.ts";

export interface Receiver {
  /** Called just before the request leaves. */
  readonly sending: () => void;
  readonly received: (packet: Uint8Array) => void;
  readonly failed: (fault: Fault) => void;
}

export type Close = () => void;

const HUNG_UP = "no reply: the connection was closed";

/** Errors of the address or of the way to it. Any other may pass, or spare a smaller packet. */
const NO_WAY = /^E(NETUNREACH|HOSTUNREACH|NETDOWN|HOSTDOWN|ADDRNOTAVAIL|AFNOSUPPORT|ACCES|PERM|INVAL)$/;

export function toFault(error: unknown): Fault {
  const code = errorCode(error) ?? reasonOf(error);
  if (code === "ECONNREFUSED") return new Fault("port-closed", "port closed");
  if (code === "ECONNRESET" || code === "EPIPE") return new Fault("hung-up", HUNG_UP);
  if (code === "ETIMEDOUT") return new Fault("no-reply", "no reply");
  return NO_WAY.test(code)
    ? new Fault("unreachable", `unreachable: ${code}`)
    : new Fault("not-sent", `not sent: ${code}`);
}

/** `host` is an IP address. */
export function sendUdp(packet: Uint8Array, { host, port }: Address, receiver: Receiver): Close {
  const family = detectIpFamily(host);
  const socket = createSocket({
    type: family === 6 ? "udp6" : "udp4",
    // The default would load `dns`, and compile `net.isIP`, only to find that this is an address already.
    lookup: (ip, _options, done) => process.nextTick(done, null, ip, family),
  });
  const report = (error?: Error | null): void => {
    if (error) receiver.failed(toFault(error));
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
}

/** Sends on a stream that is open to the server. */
export function sendOn(socket: Socket, packet: Uint8Array, receiver: Receiver): void {
  const split = packetSplitter();
  socket.on("end", () => receiver.failed(new Fault("hung-up", HUNG_UP)));
  socket.on("data", (chunk) => {
    const reply = orFault(() => split(chunk).next().value);
    if (reply === undefined) return;
    // One request has one reply, so an endless stream ends here.
    socket.destroy();
    if (reply instanceof Fault) receiver.failed(reply);
    else receiver.received(reply);
  });
  receiver.sending();
  socket.write(packet);
}

/** `to.host` is an IP address. */
export function sendTcp(packet: Uint8Array, to: Address, receiver: Receiver): Close {
  // Loaded only now, since it brings all of Node's streams with it.
  const { connect } = process.getBuiltinModule("node:net");
  const socket = connect({ ...to, noDelay: true }, () => sendOn(socket, packet, receiver));
  socket.on("error", (error) => receiver.failed(toFault(error)));
  return () => socket.destroy();
}
