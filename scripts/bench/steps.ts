// Whole processes, interleaved, against an empty script that is started the same way.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { columns } from "../../src/input/words.ts";
import { type LoopbackServer, startLoopbackServer } from "../loopback.ts";
import { judged, median, millisOf, peakOf, type Run, runOf } from "./measure.ts";

const ROUNDS = 41;
const MAX_MEGABYTES = 70;

interface Case {
  readonly name: string;
  readonly run: Run;
  /** The limit is `factor` × (bare + `network` ms). */
  readonly limit?: { readonly factor: number; readonly network: number };
  readonly sendsNothing?: boolean;
}

export async function benchSteps(scratch: string): Promise<void> {
  const away = (delayMs: number): Promise<LoopbackServer> => startLoopbackServer({ delayMs });
  const three = await Promise.all([20, 50, 150].map(away));
  const many = await Promise.all(Array.from({ length: 64 }, () => away(20)));
  const deadSocket = createSocket("udp4");
  await once(deadSocket.bind(0, "127.0.0.1"), "listening");
  const dead = { address: `127.0.0.1:${deadSocket.address().port}`, public_key: "11".repeat(32) };

  const entries = three.map(({ entry }) => entry);
  const version = { time: new Date().toISOString() };
  const step = (program: string, source: object, rest: object = {}): Run => {
    const base = { location: "America/New_York", roughtime_quorum: 3, roughtime_servers: entries };
    return runOf(program, scratch, { source: { ...base, ...source }, version, ...rest });
  };
  const idle = { interval: "24h" };
  const fresh = { ...idle, roughtime_cache: "0s" };
  const bare = { ...step("check", idle), command: join(scratch, "bare") };
  writeFileSync(bare.command, "#!/usr/bin/env node\n", { mode: 0o755 });

  const cases: Case[] = [
    { name: "bare", run: bare },
    {
      name: "idle check, from the cache",
      run: step("check", idle),
      limit: { factor: 1.35, network: 0 },
      sendsNothing: true,
    },
    { name: "idle check, with cron", run: step("check", { cron: "0 0 1 1 *" }), sendsNothing: true },
    {
      name: "idle check, 1 MiB request",
      run: step("check", { ...idle, padding: "x".repeat(2 ** 20 - 1024) }),
      sendsNothing: true,
    },
    { name: "in", run: step("in", idle), limit: { factor: 1.3, network: 0 }, sendsNothing: true },
    { name: "fresh check, 20/50/150 ms", run: step("check", fresh), limit: { factor: 1.25, network: 150 } },
    {
      name: "the same, and a dead server",
      run: step("check", { ...fresh, roughtime_servers: [...entries, dead] }),
      limit: { factor: 1.2, network: 450 },
    },
    {
      name: "fresh check, 64 servers at 20 ms",
      run: step("check", { ...fresh, roughtime_servers: many.map(({ entry }) => entry) }),
    },
    { name: "out", run: step("out", idle) },
    {
      name: "in, with a proof",
      run: step(
        "in",
        { roughtime_servers: many.slice(0, 3).map(({ entry }) => entry) },
        { params: { proof: true } },
      ),
    },
  ];

  const requests = (): number => three.reduce((sum, server) => sum + server.requests(), 0);
  const samples = new Map(cases.map((each): [Case, number[]] => [each, []]));
  await millisOf(step("check", idle));
  // The quick cases have rounds of their own, so that none starts on a processor that a wait has let sleep.
  for (const group of [
    cases.filter(({ run, sendsNothing }) => sendsNothing || run === bare),
    cases.filter(({ run, sendsNothing }) => !sendsNothing && run !== bare),
  ]) {
    for (let round = 0; round < ROUNDS; round++) {
      for (const each of group) {
        const before = requests();
        samples.get(each)?.push(await millisOf(each.run));
        if (each.sendsNothing && requests() !== before) throw new Error(`${each.name} sent a packet`);
      }
    }
  }

  const rows = [["case", "median", "× (bare + network)", "limit", "peak memory"]];
  const [bareMillis = 0] = [...samples.values()].map(median);
  for (const [{ name, run, limit }, millis] of samples) {
    const ratio = median(millis) / (bareMillis + (limit?.network ?? 0));
    const peak = await peakOf(run, scratch);
    rows.push([
      name,
      `${median(millis).toFixed(1)} ms`,
      ratio.toFixed(2),
      limit ? `${limit.factor} ${judged(ratio <= limit.factor)}` : "",
      `${peak.toFixed(0)} MB ${judged(peak <= MAX_MEGABYTES)}`,
    ]);
  }
  console.log(columns(rows).join("\n"));
  deadSocket.close();
  await Promise.all([...three, ...many].map((server) => server.close()));
}
