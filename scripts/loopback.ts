// Real Roughtime servers on loopback, for the demo, the benchmark and the tests.
import { randomBytes } from "node:crypto";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { toBase64 } from "../src/roughtime/bytes.ts";
import { derivePublicKey, KEY_SIZE } from "../src/roughtime/signature.ts";
import { createResponder, type ResponderOptions } from "../src/server/responder.ts";
import { startServer } from "../src/server/server.ts";
import { hostWallTime } from "../src/time/host.ts";
import { formatAddress } from "../src/trust/address.ts";

export interface LoopbackOptions extends Partial<ResponderOptions> {
  readonly name?: string;
  readonly host?: string;
  /** The round trip, on UDP alone. */
  readonly delayMs?: number;
}

export interface LoopbackServer {
  /** For a server list. */
  readonly entry: { name: string; address: string; public_key: string };
  readonly port: number;
  readonly requests: () => number;
  readonly close: () => Promise<void>;
}

/** Passes datagrams on to `port`, and each reply back `delayMs` after its request came. */
async function startRelay(port: number, delayMs: number): Promise<{ port: number; close: () => void }> {
  const relay = createSocket("udp4");
  const timers = new Set<NodeJS.Timeout>();
  relay.on("message", (request, client) => {
    const due = performance.now() + delayMs;
    const upstream = createSocket("udp4").unref();
    upstream.once("message", (reply) => {
      upstream.close();
      const wait = Math.max(0, due - performance.now());
      timers.add(setTimeout(() => relay.send(reply, client.port, client.address), wait));
    });
    upstream.send(request, port, "127.0.0.1");
  });
  await once(relay.bind(0, "127.0.0.1"), "listening");
  const close = (): void => {
    timers.forEach(clearTimeout);
    relay.close();
  };
  return { port: relay.address().port, close };
}

export async function startLoopbackServer(options: LoopbackOptions = {}): Promise<LoopbackServer> {
  const { host = "127.0.0.1", rootSecretKey = randomBytes(KEY_SIZE), delayMs } = options;
  const responder = createResponder({ now: hostWallTime, ...options, rootSecretKey });
  let requests = 0;
  const server = await startServer({
    host,
    port: 0,
    onError: console.error,
    respond: (packets) => {
      requests += packets.length;
      return responder(packets);
    },
  });
  const relay = delayMs === undefined ? undefined : await startRelay(server.address.port, delayMs);
  const port = relay?.port ?? server.address.port;
  const address = formatAddress({ host, port });
  return {
    entry: { name: options.name ?? address, address, public_key: toBase64(derivePublicKey(rootSecretKey)) },
    port,
    requests: () => requests,
    close: () => {
      relay?.close();
      return server.close();
    },
  };
}
