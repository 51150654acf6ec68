// npm run simulate [-- --measurements N] [--from SEED], or npm run simulate -- --seed SEED to replay one.
import { parseArgs } from "node:util";
import { columns } from "../src/input/words.ts";
import { formatDuration } from "../src/time/duration.ts";
import { diceOf } from "./simulation/dice.ts";
import { drawScenario } from "./simulation/scenario.ts";
import { emptyReport, type Report, runSeed, runSeeds } from "./simulation/seeds.ts";

function wholeNumber(flag: string, text: string): number {
  if (!/^\d+$/.test(text)) throw new Error(`--${flag}: got "${text}". Write a whole number.`);
  return Number(text);
}

/** Its settings, without those that are off. */
function describe(value: object): string {
  const shown = (each: unknown): string =>
    typeof each === "bigint" ? `${each < 0n ? "-" : ""}${formatDuration(each)}` : JSON.stringify(each);
  return Object.entries(value)
    .flatMap(([key, each]) => (each ? [each === true ? key : `${key} ${shown(each)}`] : []))
    .join(", ");
}

function replay(seed: number): Promise<Report> {
  const { servers, timer, settings, start, outage, rates, ...rest } = drawScenario(diceOf(seed));
  console.log(`source  ${describe({ ...timer.source, ...settings })}`);
  console.log(
    `world   ${describe({ ...rest, "outage after": outage && outage[0] - start, lasting: outage && outage[1] - outage[0] })}`,
  );
  console.log(`clock   runs at ${rates.map((rate) => `${Number(rate) / 10}%`).join(" or ")}`);
  for (const { name, ...traits } of servers) console.log(`${name.padEnd(7)} ${describe(traits)}`);
  console.log("\nTimes are true. A reply shows how far it is from the truth.\n");
  return runSeed(seed, emptyReport(), { trace: console.log });
}

try {
  const text = { type: "string" } as const;
  const {
    seed,
    from = "1",
    measurements = "1000000",
  } = parseArgs({ options: { seed: text, from: text, measurements: text } }).values;
  const { tested, ...totals } = await (seed === undefined
    ? runSeeds(wholeNumber("measurements", measurements), wholeNumber("from", from))
    : replay(wholeNumber("seed", seed)));
  const rows = [...tested].sort().map(([promise, times]) => [promise, times.toLocaleString("en-US")]);
  console.log(`\n${columns([["promise", "times tested"], ...rows]).join("\n")}`);
  console.log(`\nAll were kept, in ${describe(totals)}.`);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
