// Servers on loopback: honest ones, liars, and ones that misbehave on the wire.
import { randomBytes } from "node:crypto";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { type LoopbackOptions, startLoopbackServer } from "../../scripts/loopback.ts";
import { toBase64 } from "../../src/roughtime/bytes.ts";
import { derivePublicKey } from "../../src/roughtime/signature.ts";
import { createResponder } from "../../src/server/responder.ts";
import { hostWallTime } from "../../src/time/host.ts";
import { formatAddress } from "../../src/trust/address.ts";
import { type ClockOptions, inlineList } from "../../src/trust/settings.ts";
import { buildTrust } from "../../src/trust/trust.ts";
import { later } from "./cleanup.ts";
import { at } from "./time.ts";

/** A clock that shows `time` when it is first read, so that a slow start cannot move a test's time. */
export function clockFrom(time: string) {
  let offset: bigint | undefined;
  return () => {
    offset ??= at(time) - hostWallTime();
    return hostWallTime() + offset;
  };
}

export const clockOffBy = (offset: bigint) => () => hostWallTime() + offset;

export async function server(options: LoopbackOptions = {}) {
  const started = await startLoopbackServer(options);
  later(started.close);
  return started;
}

/** Named `${name}1`, `${name}2`, … */
export function servers(count: number, options: LoopbackOptions = {}) {
  const numbered = (index: number) => ({ ...options, name: `${options.name ?? "s"}${index + 1}` });
  return Promise.all(Array.from({ length: count }, (_, index) => server(numbered(index))));
}

export const entriesOf = (list: { entry: object }[]) => list.map(({ entry }) => entry);
export const requestsTo = (list: { requests: () => number }[]) =>
  list.reduce((sum, each) => sum + each.requests(), 0);

export function trusting(list: { entry: object }[], options: ClockOptions = {}) {
  return buildTrust({ list: inlineList("list", entriesOf(list)), ...options }, "quorum");
}

function identity(options: LoopbackOptions) {
  const rootSecretKey = options.rootSecretKey ?? randomBytes(32);
  const respond = createResponder({ now: hostWallTime, ...options, rootSecretKey });
  const entry = (port: number, protocol: string) => ({
    name: options.name ?? "odd",
    address: formatAddress({ host: options.host ?? "127.0.0.1", port }),
    public_key: toBase64(derivePublicKey(rootSecretKey)),
    protocol,
  });
  return { entry, honestReply: (request: Uint8Array) => Buffer.from(respond([request])[0] ?? []) };
}

interface Datagram {
  request: Buffer;
  /** What an honest server would send. */
  reply: Buffer;
  /** Counted from 0. */
  index: number;
  send: (packet: Uint8Array) => void;
}

/** `behave` decides what goes back for each request. */
export async function udpServer(behave: (datagram: Datagram) => void, options: LoopbackOptions = {}) {
  const { entry, honestReply } = identity(options);
  const received: Buffer[] = [];
  const socket = createSocket(options.host === "::1" ? "udp6" : "udp4");
  let open = true;
  socket.on("message", (request, from) => {
    const send = (packet: Uint8Array) => open && socket.send(packet, from.port, from.address);
    behave({ request, reply: honestReply(request), index: received.push(request) - 1, send });
  });
  await once(socket.bind(0, options.host ?? "127.0.0.1"), "listening");
  later(() => {
    open = false;
    socket.close();
  });
  return { entry: entry(socket.address().port, "udp"), received };
}

export const silentServer = (name = "silent") => udpServer(() => {}, { name });

export async function tcpServer(
  behave: (socket: Socket, reply: Buffer) => void,
  options: LoopbackOptions = {},
) {
  const { entry, honestReply } = identity(options);
  const listener = createServer({ noDelay: true }, (socket) => {
    later(() => socket.destroy());
    socket.on("error", () => {}).once("data", (request) => behave(socket, honestReply(request)));
  });
  await once(listener.listen(0, "127.0.0.1"), "listening");
  later(() => listener.close());
  const { port } = listener.address() as AddressInfo;
  return { entry: entry(port, "tcp") };
}

/** A port that no other test can take, and that still turns everyone away: its socket is connected to itself. */
export async function closedServer(name = "closed") {
  const socket = createSocket("udp4");
  await once(socket.bind(0, "127.0.0.1"), "listening");
  const { port } = socket.address();
  socket.connect(port, "127.0.0.1");
  await once(socket, "connect");
  later(() => socket.close());
  return { entry: identity({ name }).entry(port, "udp") };
}
