import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";
import { isIPv6 } from "node:net";
import { networkInterfaces } from "node:os";
import { Failure, reasonOf } from "../input/failure.ts";
import { mayBeRequest } from "../roughtime/request.ts";
import type { Submit } from "./queue.ts";

const MIN_REQUEST_SIZE = 1024;
const MAX_UNSENT = 1024;
const SCAN_INTERVAL_MS = 1000;

/** Room for a burst to wait in the kernel while a batch is signed. The system may grant less. */
const RECEIVE_BUFFER_SIZE = 4 * 1024 * 1024;

interface UdpOptions {
  /** An IP address. */
  readonly address: string;
  readonly port: number;
  readonly submit: Submit;
  readonly onError: (error: unknown) => void;
}

export function isWildcard(address: string): boolean {
  return address === "0.0.0.0" || address === "::";
}

function answerOn(socket: Socket, submit: Submit): void {
  let open = true;
  socket.on("close", () => {
    open = false;
  });
  socket.on("message", (packet, { address, port }) => {
    // Only a forged packet comes from port 0, and `send` would throw on it.
    if (packet.length < MIN_REQUEST_SIZE || port === 0 || !mayBeRequest(packet)) return;
    submit(packet, (reply) => {
      // A reply larger than its request would make the server an amplifier.
      if (reply === undefined || reply.length > packet.length) return;
      // Without a callback, a reply that cannot be sent is lost like any other, and the client asks again.
      if (open && socket.getSendQueueCount() < MAX_UNSENT) socket.send(reply, port, address);
    });
  });
}

async function bind({ address, port, submit, onError }: UdpOptions, reuseAddr: boolean): Promise<Socket> {
  const family = isIPv6(address) ? 6 : 4;
  const socket = createSocket({
    type: `udp${family}`,
    reuseAddr,
    recvBufferSize: RECEIVE_BUFFER_SIZE,
    // Every address is numeric already, and the default would test each one and defer its reply.
    lookup: (host, _, done) => done(null, host, family),
  });
  answerOn(socket, submit);
  const listening = once(socket, "listening");
  socket.bind(port, address);
  try {
    await listening;
  } catch (error) {
    socket.close();
    throw error;
  }
  return socket.on("error", onError);
}

/** The host's addresses that a wildcard stands for. `::` takes IPv4 too. */
function addressesUnder(wildcard: string): string[] {
  return Object.entries(networkInterfaces()).flatMap(([name, entries = []]) =>
    entries
      .filter(({ family }) => family === "IPv4" || wildcard === "::")
      .map(({ address, scopeid }) => (scopeid ? `${address}%${name}` : address)),
  );
}

/**
 * Clients drop a reply from another address than the one they asked, and Node cannot tell which one that was.
 * So each of the host's addresses gets a socket of its own, which the system prefers to the wildcard's.
 */
function bindEachAddress(options: UdpOptions): () => void {
  const sockets = new Map<string, Promise<Socket | undefined>>();
  const keepOnly = (addresses: readonly string[]): void => {
    for (const [address, bound] of sockets) {
      if (addresses.includes(address)) continue;
      sockets.delete(address);
      void bound.then((socket) => socket?.close());
    }
  };
  const scan = (): void => {
    try {
      const addresses = addressesUnder(options.address);
      keepOnly(addresses);
      for (const address of addresses) {
        if (sockets.has(address)) continue;
        // A new IPv6 address cannot be bound until it is known to be unique, so a later scan tries again.
        sockets.set(
          address,
          bind({ ...options, address }, true).catch(() => void sockets.delete(address)),
        );
      }
    } catch (error) {
      clearInterval(timer);
      options.onError(
        new Failure(
          `cannot list this host's addresses: ${reasonOf(error)}. If it has several, name one with --listen.`,
        ),
      );
    }
  };
  const timer = setInterval(scan, SCAN_INTERVAL_MS);
  scan();
  return () => {
    clearInterval(timer);
    keepOnly([]);
  };
}

/** Answers requests until it is closed. */
export async function serveUdp(options: UdpOptions): Promise<() => Promise<unknown>> {
  const everywhere = isWildcard(options.address);
  const socket = await bind(options, everywhere);
  const closeOthers = everywhere ? bindEachAddress(options) : undefined;
  return () => {
    closeOthers?.();
    return once(socket.close(), "close");
  };
}
