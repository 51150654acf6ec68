// The built `serve` under a steady load from this process, on loopback.
import { randomBytes } from "node:crypto";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { unframe } from "../../src/roughtime/frame.ts";
import { decodeMessage } from "../../src/roughtime/message.ts";
import { verifyReply } from "../../src/roughtime/reply.ts";
import { encodeRequest } from "../../src/roughtime/request.ts";
import { start, succeed } from "../spawn.ts";
import { judged, megabytesIn } from "./measure.ts";

const SECONDS = 30;
const OFFERED_RATE = 6000;
const MIN_RATE = 5000;
const MAX_MEGABYTES = 150;
const VERIFIED_ONE_IN = 1000;

export async function benchServe(scratch: string): Promise<void> {
  const [cli, key] = [resolve("assets/roughtime-resource"), join(scratch, "root.key")];
  const rootKey = Buffer.from((await succeed(cli, ["keygen", key])).stdout, "base64");
  const { child, outcome } = start(cli, ["serve", "--key", key, "--listen", "127.0.0.1:0"]);
  const [list] = await once(child.stdout, "data");
  const port = Number(/127\.0\.0\.1:(\d+)/.exec(list)?.[1]);
  const memory = (figure: "VmRSS" | "VmHWM"): number =>
    megabytesIn(readFileSync(`/proc/${child.pid}/status`, "utf8"), figure);

  const requests = Array.from({ length: 4096 }, () =>
    encodeRequest({ versions: [1], size: 1036 }, { nonce: randomBytes(32), rootKey }),
  );
  const socket = createSocket({ type: "udp4", recvBufferSize: 2 ** 22 });
  const kept: Buffer[] = [];
  let replies = 0;
  socket.on("message", (reply) => replies++ % VERIFIED_ONE_IN === 0 && kept.push(reply));

  const resident: string[] = [];
  const sampler = setInterval(() => resident.push(memory("VmRSS").toFixed(0)), 4990);
  const started = performance.now();
  let sent = 0;
  for (let elapsed = 0; elapsed < SECONDS; elapsed = (performance.now() - started) / 1000) {
    for (; sent < elapsed * OFFERED_RATE; sent++)
      socket.send(requests[sent % requests.length].packet, port, "127.0.0.1");
    await delay(1);
  }
  const [rate, peak] = [replies / SECONDS, memory("VmHWM")];
  clearInterval(sampler);
  socket.close();
  child.kill("SIGTERM");
  await outcome;

  for (const reply of kept) {
    const nonce = decodeMessage(unframe(reply)).get("NONC");
    verifyReply({
      request: requests.find((request) => nonce?.equals(request.nonce)) ?? requests[0],
      reply,
      rootKey,
    });
  }
  console.log(
    `serve, offered ${OFFERED_RATE} a second for ${SECONDS} s: ${rate.toFixed(0)} replies a second ${judged(rate >= MIN_RATE)}, ${kept.length} sampled and valid`,
  );
  console.log(
    `  memory every 5 s: ${resident.join(", ")} MB; peak ${peak.toFixed(0)} MB ${judged(peak < MAX_MEGABYTES)}`,
  );
}
