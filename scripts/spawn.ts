import { type ChildProcessWithoutNullStreams, type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";

export interface Outcome {
  readonly code: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

export interface RunOptions extends Pick<SpawnOptions, "cwd" | "env"> {
  readonly input?: string | Uint8Array;
}

interface Started {
  readonly child: ChildProcessWithoutNullStreams;
  readonly outcome: Promise<Outcome>;
}

/** Runs a program without blocking, so that servers in this process can answer it. */
export function start(
  command: string,
  args: readonly string[],
  { input, ...options }: RunOptions = {},
): Started {
  const child = spawn(command, args, options);
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text: string) => {
      output[name] += text;
    });
  }
  // A program may exit before it has read all its input.
  child.stdin.on("error", () => {}).end(input);
  return { child, outcome: once(child, "close").then(([code]) => ({ code, ...output })) };
}

/** Runs a program that must succeed. */
export async function succeed(
  command: string,
  args: readonly string[],
  options?: RunOptions,
): Promise<Outcome> {
  const outcome = await start(command, args, options).outcome;
  if (outcome.code !== 0)
    throw new Error(
      `${command} ${args.join(" ")} exited ${outcome.code}:\n${outcome.stdout}${outcome.stderr}`,
    );
  return outcome;
}
