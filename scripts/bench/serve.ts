// The built `serve` and a release build of roughenough, in turn under the same loads from this process, on loopback.
import { createPrivateKey } from "node:crypto";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { columns } from "../../src/input/words.ts";
import { start, succeed } from "../spawn.ts";
import { FLOOD_RATE, flood, ROOT_SEED, saturate, type Tally } from "./load.ts";
import { judged, median, megabytesIn } from "./measure.ts";

const ROUNDS = 3;
const SECONDS = 5;
const MIN_RATE = 20_000;
const MIN_PERCENT = 90;
const MAX_MEGABYTES = 150;

/** The unit of CPU time in /proc. */
const MICROSECONDS_PER_TICK = 10_000;
const PKCS8_ED25519 = Buffer.from("302e020100300506032b657004220420", "hex");

interface Contender {
  readonly name: string;
  readonly command: string;
  readonly args: (port: number) => string[];
}

interface Round {
  readonly rate: number;
  readonly microsPerReply: number;
  readonly floodRate: number;
  readonly answered: number;
  readonly microsPerPacket: number;
  readonly megabytes: number;
  readonly verified: number;
}

async function contenders(scratch: string): Promise<Contender[]> {
  const key = join(scratch, "root.key");
  const der = Buffer.concat([PKCS8_ED25519, ROOT_SEED]);
  const pem = createPrivateKey({ key: der, format: "der", type: "pkcs8" }).export({
    type: "pkcs8",
    format: "pem",
  });
  writeFileSync(key, pem, { mode: 0o600 });
  const peers = (await succeed(resolve("scripts/install-peers.sh"), ["release"])).stdout.trim();
  return [
    {
      name: "serve",
      command: resolve("assets/roughtime-resource"),
      args: (port) => ["serve", "--key", key, "--listen", `127.0.0.1:${port}`],
    },
    {
      name: "roughenough",
      command: join(peers, "roughenough_server"),
      // One thread, as `serve` has: the load needs the other core.
      args: (port) =>
        `--interface 127.0.0.1 --port ${port} --num-threads 1 --insecure-zero-seed --quiet`.split(" "),
    },
  ];
}

async function freePort(): Promise<number> {
  const socket = createSocket("udp4");
  await once(socket.bind(0, "127.0.0.1"), "listening");
  const { port } = socket.address();
  await once(socket.close(), "close");
  return port;
}

async function round({ command, args }: Contender): Promise<Round> {
  const port = await freePort();
  const { child, outcome } = start(command, args(port));
  const proc = (file: string): string => readFileSync(`/proc/${child.pid}/${file}`, "utf8");
  const cpuMicros = (): number => {
    const [user, system] = proc("stat").split(") ")[1].split(" ").slice(11, 13);
    return (Number(user) + Number(system)) * MICROSECONDS_PER_TICK;
  };
  const costed = async (load: typeof flood): Promise<Tally & { micros: number }> => {
    const before = cpuMicros();
    return { ...(await load(port, SECONDS)), micros: cpuMicros() - before };
  };
  try {
    // The server starts, and warms up.
    await saturate(port, 2);
    const valid = await costed(saturate);
    const junk = await costed(flood);
    return {
      rate: valid.replies / SECONDS,
      microsPerReply: valid.micros / valid.replies,
      floodRate: junk.packets / SECONDS,
      answered: junk.replies / junk.requests,
      microsPerPacket: junk.micros / junk.packets,
      megabytes: megabytesIn(proc("status"), "VmHWM"),
      verified: valid.verified + junk.verified,
    };
  } finally {
    child.kill("SIGTERM");
    await outcome;
  }
}

/** The median, then the range. */
function spread(values: readonly number[], digits: number): string {
  const [middle, least, most] = [median(values), Math.min(...values), Math.max(...values)].map((value) =>
    value.toFixed(digits),
  );
  return `${middle} (${least} to ${most})`;
}

export async function benchServe(scratch: string): Promise<void> {
  const servers = await contenders(scratch);
  const results = servers.map((): Round[] => []);
  for (let count = 0; count < ROUNDS; count++)
    for (const [index, server] of servers.entries()) results[index].push(await round(server));

  const row = (
    label: string,
    figure: (round: Round) => number,
    digits: number,
    limit?: [string, (value: number) => boolean],
  ): string[] => [
    label,
    ...results.map((rounds) => spread(rounds.map(figure), digits)),
    limit ? `${limit[0]} ${judged(limit[1](median(results[0].map(figure))))}` : "",
  ];
  console.log(
    `Serving UDP on loopback, one thread each: the median and range of ${ROUNDS} rounds in turn, ${SECONDS} s a load`,
  );
  const rows = [
    ["", ...servers.map(({ name }) => name), "limit"],
    row("Valid load: replies a second", ({ rate }) => rate, 0, [`≥ ${MIN_RATE}`, (rate) => rate >= MIN_RATE]),
    row("  µs of CPU a reply", ({ microsPerReply }) => microsPerReply, 1),
    row("Flood, nine in ten junk: packets sent a second", ({ floodRate }) => floodRate, 0, [
      `${FLOOD_RATE}`,
      (rate) => rate >= 0.99 * FLOOD_RATE,
    ]),
    row("  % of the valid ones answered", ({ answered }) => 100 * answered, 1, [
      `≥ ${MIN_PERCENT}`,
      (percent) => percent >= MIN_PERCENT,
    ]),
    row("  µs of CPU a packet", ({ microsPerPacket }) => microsPerPacket, 1),
    row("Peak memory, MB", ({ megabytes }) => megabytes, 0, [
      `< ${MAX_MEGABYTES}`,
      (peak) => peak < MAX_MEGABYTES,
    ]),
    row("Replies sampled, all valid", ({ verified }) => verified, 0),
  ];
  console.log(columns(rows).join("\n"));
}
