// What each step costs, with and without the network.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { type LoopbackServer, startLoopbackServer } from "../loopback.ts";
import { bareCase, type Case, compare } from "./compare.ts";
import { judged, millisOf, type Run, runOf } from "./measure.ts";

const WITH_HOLIDAYS = { limit: 4, maxMegabytes: 90 };

export async function benchSteps(scratch: string): Promise<void> {
  const away = (delayMs: number): Promise<LoopbackServer> => startLoopbackServer({ delayMs });
  const entriesOf = (servers: readonly LoopbackServer[]): object[] => servers.map(({ entry }) => entry);
  const three = await Promise.all([20, 50, 150].map(away));
  const many = await Promise.all(Array.from({ length: 64 }, () => away(20)));
  const deadSocket = createSocket("udp4");
  await once(deadSocket.bind(0, "127.0.0.1"), "listening");
  const dead = { address: `127.0.0.1:${deadSocket.address().port}`, public_key: "11".repeat(32) };

  const version = { time: new Date().toISOString() };
  const step = (program: string, source: object, params?: object): Run => {
    const common = { location: "America/New_York", roughtime_quorum: 3, roughtime_servers: entriesOf(three) };
    return runOf(program, scratch, { source: { ...common, ...source }, version, params });
  };
  const daily = { interval: "24h" };
  const lastWorkingDay = { cron: "0 9 LW * *", except_holidays: "GB-ENG" };
  const fresh = (servers: readonly object[]): Run =>
    step("check", { ...daily, roughtime_cache: "0s", roughtime_servers: servers });
  const bare = bareCase(step("check", daily), scratch);

  const requests = (): number => three.reduce((sum, server) => sum + server.requests(), 0);
  await millisOf(step("check", daily));
  const before = requests();
  const offline: Case[] = [
    { name: "idle check", run: step("check", daily), limit: 1.4 },
    { name: "idle check, align", run: step("check", { interval: "3650d", align: true }) },
    { name: "idle check, cron", run: step("check", { cron: "0 0 1 * *" }) },
    {
      name: "idle check, 1 MiB request",
      run: step("check", { ...daily, padding: "x".repeat(2 ** 20 - 1024) }),
    },
    {
      name: "idle check, holidays",
      run: step("check", { ...daily, except_holidays: "US" }),
      ...WITH_HOLIDAYS,
    },
    { name: "idle check, LW and holidays", run: step("check", lastWorkingDay), ...WITH_HOLIDAYS },
    { name: "in", run: step("in", daily), limit: 1.4 },
  ];
  await compare([bare, ...offline], scratch);
  console.log(`packets sent by these: ${requests() - before} ${judged(requests() === before)}\n`);

  const online: Case[] = [
    { name: "fresh check, 20/50/150 ms", run: fresh(entriesOf(three)), network: 150, limit: 1.3 },
    {
      name: "the same, and a dead server",
      run: fresh([...entriesOf(three), dead]),
      network: 450,
      limit: 1.2,
    },
    { name: "fresh check, 64 servers", run: fresh(entriesOf(many)), network: 20 },
    {
      name: "fresh check, LW and holidays",
      run: step("check", { ...lastWorkingDay, roughtime_cache: "0s" }),
      network: 150,
      maxMegabytes: WITH_HOLIDAYS.maxMegabytes,
    },
    { name: "out", run: step("out", daily), network: 150 },
    {
      name: "in with a proof",
      run: step("in", { roughtime_servers: entriesOf(many.slice(0, 3)) }, { proof: true }),
      network: 140,
    },
  ];
  await compare([bare, ...online], scratch);
  deadSocket.close();
  await Promise.all([...three, ...many].map((server) => server.close()));
}
