// Runs the built executables as Concourse does: in /, with next to no environment.
import { once } from "node:events";
import { join } from "node:path";
import { expect, vi } from "vitest";
import { type Outcome, start } from "../../scripts/spawn.ts";
import { later, scratchFile, scratchFolder } from "./cleanup.ts";
import { ROOT } from "./data.ts";

interface Options {
  args?: string[];
  env?: Record<string, string>;
}

export function launch(program: string, input: unknown, { args = [], env = {} }: Options = {}) {
  const { PATH, ROUGHTIME_SERVERS } = process.env;
  const started = start(join(ROOT, "assets", program), args, {
    cwd: "/",
    env: { PATH, ROUGHTIME_SERVERS, TMPDIR: scratchFolder(), ...env },
    input: typeof input === "string" || input instanceof Uint8Array ? input : JSON.stringify(input),
  });
  later(() => started.child.kill("SIGKILL"));
  return started;
}

/** Starts a step, and gives it back once its log shows `text`. */
export async function launchUntil(name, request, text) {
  const started = launch(name, request, { args: [scratchFolder()] });
  let stderr = "";
  started.child.stderr.on("data", (more) => {
    stderr += more;
  });
  await vi.waitFor(() => expect(stderr).toMatch(text), 30_000);
  return started;
}

export const run = (program: string, input: unknown, options?: Options) =>
  launch(program, input, options).outcome;
export const cli = (...args: string[]) => run("roughtime-resource", "", { args });

/** Runs a step that must succeed. */
export async function step(name: "check" | "in" | "out", request: unknown, options: Options = {}) {
  const folder = options.args?.[0] ?? scratchFolder();
  const { code, stdout, stderr } = await run(name, request, { ...options, args: [folder] });
  expect(code, stderr).toBe(0);
  return { output: JSON.parse(stdout), stdout, stderr, folder };
}

export function expectRefusal({ code, stdout, stderr }: Outcome, message: string | RegExp) {
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/unexpected fault|\n\s+at /);
  expect({ code, stdout }).toEqual({ code: 1, stdout: "" });
}

export const metadataOf = (output: { metadata: { name: string; value: string }[] }) =>
  Object.fromEntries(output.metadata.map(({ name, value }) => [name, value]));

/** An environment in which Node first runs `code`. */
export const preloading = (code: string) => ({
  NODE_OPTIONS: `--require ${scratchFile(code, "preload.cjs")}`,
});

export const hostClockOffBy = (millis: number) =>
  preloading(`const now = Date.now; Date.now = () => now() + ${millis};`);

/** Starts the built `serve`, and waits for its list. */
export async function serveWith(key: string, address: string) {
  const started = launch("roughtime-resource", "", { args: ["serve", "--key", key, "--listen", address] });
  const first = await Promise.race([once(started.child.stdout, "data"), started.outcome]);
  if (!Array.isArray(first)) throw new Error(`serve did not start: ${first.stderr}`);
  return { ...started, list: JSON.parse(first[0]) };
}

/** The same, with a new key. */
export async function serve() {
  const key = join(scratchFolder(), "root.key");
  const publicKey = (await cli("keygen", key)).stdout.trim();
  const started = await serveWith(key, "127.0.0.1:0");
  return {
    ...started,
    key,
    publicKey,
    port: Number(started.list.servers[0].addresses[0].address.split(":").at(-1)),
  };
}
