// Loads for a server on this machine's loopback. Each ends by itself, after a set time and a bounded count.
import { randomBytes } from "node:crypto";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { setTimeout as delay, setImmediate as nextTurn } from "node:timers/promises";
import { frame, unframe } from "../../src/roughtime/frame.ts";
import { decodeMessage, field } from "../../src/roughtime/message.ts";
import { verifyReply } from "../../src/roughtime/reply.ts";
import { encodeRequest, type Request } from "../../src/roughtime/request.ts";
import { derivePublicKey } from "../../src/roughtime/signature.ts";

/** roughenough's key for tests. */
export const ROOT_SEED = Buffer.alloc(32);
export const FLOOD_RATE = 50_000;

const IN_FLIGHT = 128;
const MAX_RATE = 500_000;
const VERIFIED_ONE_IN = 1000;
const LAST_REPLY_MS = 200;

export interface Tally {
  readonly packets: number;
  /** The valid ones among the packets. */
  readonly requests: number;
  readonly replies: number;
  readonly verified: number;
}

const rootKey = derivePublicKey(ROOT_SEED);
const requestTo = (key: Uint8Array): Request =>
  encodeRequest({ versions: [1], size: 1036 }, { nonce: randomBytes(32), rootKey: key });
const REQUESTS = Array.from({ length: 4096 }, () => requestTo(rootKey));

/** All are of full size. Each kind passes more of a server's checks than the one before it. */
const JUNK = Array.from({ length: 64 }, () => [
  randomBytes(1036),
  frame(randomBytes(1024)),
  requestTo(randomBytes(32)).packet,
]).flat();

function verify(reply: Buffer): void {
  const nonce = field(decodeMessage(unframe(reply)), "NONC");
  verifyReply({
    request: REQUESTS.find((request) => nonce.equals(request.nonce)) ?? REQUESTS[0],
    reply,
    rootKey,
  });
}

interface Client {
  readonly sendRequest: () => void;
  readonly sendJunk: () => void;
  readonly tally: { packets: number; requests: number; replies: number };
  readonly finish: () => Promise<Tally>;
}

async function connect(port: number, onReply?: () => void): Promise<Client> {
  const socket = createSocket({ type: "udp4", recvBufferSize: 2 ** 22 });
  socket.connect(port, "127.0.0.1");
  await once(socket, "connect");
  const tally = { packets: 0, requests: 0, replies: 0 };
  const kept: Buffer[] = [];
  // Until the server listens, its port refuses.
  socket.on("error", () => {});
  socket.on("message", (reply) => {
    if (tally.replies++ % VERIFIED_ONE_IN === 0) kept.push(reply);
    onReply?.();
  });
  return {
    tally,
    sendRequest: () => {
      tally.packets++;
      socket.send(REQUESTS[tally.requests++ % REQUESTS.length].packet);
    },
    sendJunk: () => socket.send(JUNK[tally.packets++ % JUNK.length]),
    finish: async () => {
      await delay(LAST_REPLY_MS);
      socket.close();
      kept.forEach(verify);
      return { ...tally, verified: kept.length };
    },
  };
}

/** Valid requests, as fast as they are answered. */
export async function saturate(port: number, seconds: number): Promise<Tally> {
  const end = performance.now() + 1000 * seconds;
  const isRunning = (): boolean => performance.now() < end && client.tally.packets < MAX_RATE * seconds;
  const client = await connect(port, () => isRunning() && client.sendRequest());
  for (let heard = 0; isRunning(); await delay(100)) {
    // Silence means that none is in flight: this is the start, or all were lost.
    if (client.tally.replies === heard) for (let count = 0; count < IN_FLIGHT; count++) client.sendRequest();
    heard = client.tally.replies;
  }
  return client.finish();
}

/** A steady stream in which every tenth packet is a valid request. */
export async function flood(port: number, seconds: number): Promise<Tally> {
  const { tally, sendRequest, sendJunk, finish } = await connect(port);
  const started = performance.now();
  for (let elapsed = 0; elapsed < seconds; elapsed = (performance.now() - started) / 1000) {
    // A turn reads at most 32 replies, so it sends no more requests than that.
    const due = Math.min(elapsed * FLOOD_RATE, tally.packets + 320);
    while (tally.packets < due) (tally.packets % 10 === 0 ? sendRequest : sendJunk)();
    await (due < elapsed * FLOOD_RATE ? nextTurn() : delay(1));
  }
  return finish();
}
