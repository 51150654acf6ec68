import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { type RunOptions, succeed } from "../spawn.ts";

export interface Run {
  readonly command: string;
  readonly args: readonly string[];
  readonly options: RunOptions;
}

/** With no variable but these, and so without NODE_EXTRA_CA_CERTS, which slows Node's start. */
export function runOf(program: string, scratch: string, request: object): Run {
  const env = {
    PATH: process.env.PATH,
    TMPDIR: scratch,
    ROUGHTIME_SERVERS: resolve("test/support/nobody.json"),
  };
  return {
    command: resolve("assets", program),
    args: [scratch],
    options: { env, input: JSON.stringify(request) },
  };
}

export async function millisOf({ command, args, options }: Run): Promise<number> {
  const started = performance.now();
  await succeed(command, args, options);
  return performance.now() - started;
}

/** A figure of /proc/PID/status, in MB. */
export function megabytesIn(status: string, figure: "VmRSS" | "VmHWM"): number {
  return (Number(new RegExp(`${figure}:\\s+(\\d+)`).exec(status)?.[1]) * 1024) / 1e6;
}

/** The peak resident memory of one run. */
export async function peakOf(run: Run, scratch: string): Promise<number> {
  const [probe, status] = [join(scratch, "probe.cjs"), join(scratch, "status")];
  writeFileSync(
    probe,
    `const fs = require("node:fs");
     process.on("exit", () => fs.writeFileSync(${JSON.stringify(status)}, fs.readFileSync("/proc/self/status")));`,
  );
  await succeed(run.command, run.args, {
    ...run.options,
    env: { ...run.options.env, NODE_OPTIONS: `--require "${probe}"` },
  });
  return megabytesIn(readFileSync(status, "utf8"), "VmHWM");
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? Number.NaN;
}

/** Marks a figure as within its limit or not. A miss fails the benchmark. */
export function judged(met: boolean): string {
  if (!met) process.exitCode = 1;
  return met ? "met" : "MISSED";
}
