// Whole processes, interleaved, against an empty script that is started the same way.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { columns } from "../../src/input/words.ts";
import { judged, median, millisOf, peakOf, type Run } from "./measure.ts";

const ROUNDS = 101;
/** One run in six or so peaks 5 MB higher than the rest, so a single run would be a lottery. */
const MEMORY_ROUNDS = 15;
const MAX_MEGABYTES = 70;

export interface Case {
  readonly name: string;
  readonly run: Run;
  /** The wait for servers that the case cannot avoid, in ms. */
  readonly network?: number;
  /** The most that it may take, at the median, as a multiple of bare + `network`. */
  readonly limit?: number;
  readonly maxMegabytes?: number;
}

/** Prints a table of the cases, the first of which is bare, and gives their median times in ms. */
export async function compare(cases: readonly Case[], scratch: string, rounds = ROUNDS): Promise<number[]> {
  const samples = cases.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, { run }] of cases.entries()) samples[index].push(await millisOf(run));
  }
  const rows = [["case", "median", "ratio", "to", "limit", "peak memory"]];
  for (const [index, { name, run, network = 0, limit, maxMegabytes = MAX_MEGABYTES }] of cases.entries()) {
    // Each run is set against the bare one of its own round, since a machine's speed wanders.
    const ratio = median(samples[index].map((millis, round) => millis / (samples[0][round] + network)));
    const peaks: number[] = [];
    while (peaks.length < MEMORY_ROUNDS) peaks.push(await peakOf(run, scratch));
    const peak = median(peaks);
    rows.push([
      name,
      `${median(samples[index]).toFixed(1)} ms`,
      ratio.toFixed(2),
      network === 0 ? "bare" : `bare + ${network} ms`,
      limit === undefined ? "" : `${limit} ${judged(ratio <= limit)}`,
      `${peak.toFixed(0)} MB ${maxMegabytes === Infinity ? "" : judged(peak <= maxMegabytes)}`,
    ]);
  }
  console.log(columns(rows).join("\n"));
  return samples.map(median);
}

/** An empty script, with the input and the environment of `like`. */
export function bareCase(like: Run, scratch: string): Case {
  const command = join(scratch, "bare");
  writeFileSync(command, "#!/usr/bin/env node\n", { mode: 0o755 });
  return { name: "bare", run: { ...like, command } };
}
