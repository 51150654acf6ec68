// npm run simulate [-- --measurements N] [--from SEED], or npm run simulate -- --seed SEED to replay one.
import { parseArgs } from "node:util";
import { columns } from "../src/input/words.ts";
import { formatDuration } from "../src/time/duration.ts";
import { seedDice } from "./simulation/dice.ts";
import { drawScenario } from "./simulation/draw-scenario.ts";
import type { SimulatedServer } from "./simulation/scenario.ts";
import { brokenPromises, emptyReport, type Report, runSeed, runSeeds } from "./simulation/seeds.ts";

function wholeNumber(flag: string, text: string): number {
  if (!/^\d+$/.test(text)) throw new Error(`--${flag}: got "${text}". Write a whole number.`);
  return Number(text);
}

function show(value: unknown): string {
  if (typeof value === "bigint") return `${value < 0n ? "-" : ""}${formatDuration(value)}`;
  if (typeof value === "number") return value.toLocaleString("en-US");
  if (Array.isArray(value)) return value.map(show).join(" ");
  return value instanceof Object ? `(${describe(value)})` : String(value);
}

/** Its settings, without those that are off. */
function describe(value: object): string {
  return Object.entries(value)
    .flatMap(([key, each]) => (each || each === 0n ? [each === true ? key : `${key} ${show(each)}`] : []))
    .join(", ");
}

function printServers(servers: readonly SimulatedServer[]): void {
  for (const { name, ...traits } of servers) console.log(`${name.padEnd(7)} ${describe(traits)}`);
}

async function replay(seed: number): Promise<Report> {
  const {
    servers,
    changes = [],
    timer,
    settings,
    start,
    outage,
    rates,
    ...rest
  } = drawScenario(seedDice(seed));
  const cut = outage && { "outage after": outage[0] - start, lasting: outage[1] - outage[0] };
  console.log(`source  ${describe({ ...timer.source, ...settings })}`);
  console.log(`world   ${describe({ ...rest, ...cut })}`);
  console.log(`clock   runs at ${rates.map((rate) => `${Number(rate) / 10}%`).join(" or ")}`);
  printServers(servers);
  for (const change of changes) {
    console.log(`\nAfter ${formatDuration(change.at - start)}:`);
    printServers(change.servers);
  }
  console.log("\nTimes are true. A reply shows how far it is from the truth.\n");
  const report = emptyReport();
  await runSeed(seed, report, { print: console.log });
  return report;
}

function printReport(report: Report): void {
  const rows = [...report.promises]
    .sort(([a], [b]) => a.localeCompare(b, "en"))
    .map(([promise, { tested, seeds, broken, brokenBy }]) => [
      promise,
      show(tested),
      show(seeds),
      show(broken),
      [...brokenBy].slice(0, 5).join(" "),
    ]);
  const broken = brokenPromises(report);
  console.log(
    `\n${columns([["promise", "tested", "in seeds", "broken", "first by the seeds"], ...rows]).join("\n")}\n`,
  );
  console.log(`In all: ${describe(report.totals)}.`);
  console.log(broken.length > 0 ? broken.join("\n") : "Every promise was kept.");
  if (broken.length > 0) process.exitCode = 1;
}

try {
  const text = { type: "string" } as const;
  const { values } = parseArgs({ options: { seed: text, from: text, measurements: text } });
  const first = wholeNumber("from", values.from ?? "1");
  const enough = wholeNumber("measurements", values.measurements ?? "1000000");
  printReport(
    await (values.seed === undefined
      ? runSeeds(first, ({ totals }) => totals.measurements >= enough)
      : replay(wholeNumber("seed", values.seed))),
  );
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
