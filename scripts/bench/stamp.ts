// A put that stamps a 2 GB file.
import { randomBytes } from "node:crypto";
import { appendFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { startLoopbackServer } from "../loopback.ts";
import { judged, median, millisOf, peakOf, runOf } from "./measure.ts";

const MEGABYTES = 2000;
const MAX_MEMORY_MEGABYTES = 100;

export async function benchStamp(scratch: string): Promise<void> {
  const file = join(scratch, "artifact");
  const megabyte = randomBytes(1e6);
  for (let written = 0; written < MEGABYTES; written++) appendFileSync(file, megabyte);
  const server = await startLoopbackServer();
  const run = runOf("out", scratch, {
    source: { roughtime_servers: [server.entry] },
    params: { stamp: "art*" },
  });

  const peak = await peakOf(run, scratch);
  const seconds = median([await millisOf(run), await millisOf(run), await millisOf(run)]) / 1000;
  const rate = `${seconds.toFixed(1)} s, ${(MEGABYTES / seconds).toFixed(0)} MB/s`;
  console.log(
    `stamp of 2 GB: ${rate}, peak memory ${peak.toFixed(0)} MB ${judged(peak < MAX_MEMORY_MEGABYTES)}`,
  );
  await server.close();
  rmSync(file);
}
