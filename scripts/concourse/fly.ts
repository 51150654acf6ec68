// Drives the throwaway cluster. Commands go through `fly`; state is polled from the API, which costs no process.
import { readFileSync, writeFileSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { stripVTControlCharacters } from "node:util";
import { parse } from "yaml";
import { start } from "../spawn.ts";

export interface Build {
  readonly id: number;
  readonly name: string;
  readonly status: "pending" | "started" | "succeeded" | "failed" | "errored" | "aborted";
  /** In Unix seconds, as is `end_time`. */
  readonly start_time: number;
  readonly end_time: number;
}

export interface Version {
  readonly id: number;
  readonly version: { readonly time: string; readonly [key: string]: string };
  readonly metadata?: readonly { readonly name: string; readonly value: string }[];
}

const DEADLINE_SECONDS = 300;

/** The exit code, and all that was printed. Some commands would wait at a prompt for ever, hence the deadline. */
export async function tryFly(...args: string[]): Promise<{ code: number | null; log: string }> {
  const command = [`${DEADLINE_SECONDS}`, "fly", "--target", "test", ...args];
  const { code, stdout, stderr } = await start("timeout", command).outcome;
  return { code, log: stripVTControlCharacters(stdout + stderr).replaceAll("\r", "") };
}

export async function fly(...args: string[]): Promise<string> {
  const { code, log } = await tryFly(...args);
  if (code !== 0) throw new Error(`fly ${args.join(" ")} exited ${code}:\n${log}`);
  return log;
}

async function get<T>(path: string): Promise<T> {
  const { api, token } = parse(readFileSync(join(homedir(), ".flyrc"), "utf8")).targets.test;
  const response = await fetch(`${api}/api/v1/${path}`, {
    headers: { authorization: `Bearer ${token.value}` },
  });
  if (!response.ok) throw new Error(`${path} answered ${response.status}: ${await response.text()}`);
  return (await response.json()) as T;
}

export async function setPipeline(name: string, config: object): Promise<void> {
  const file = join(tmpdir(), `${name}.yml`);
  writeFileSync(file, JSON.stringify(config));
  await fly("set-pipeline", "--non-interactive", "--pipeline", name, "--config", file);
}

/** Oldest first. */
export async function versionsOf(pipeline: string, resource: string): Promise<Version[]> {
  const path = `teams/main/pipelines/${pipeline}/resources/${resource}/versions?limit=1000`;
  return ((await get<Version[] | null>(path)) ?? []).reverse();
}

/** Oldest first. */
export async function buildsOf(pipeline: string, job: string): Promise<Build[]> {
  return (await get<Build[]>(`teams/main/pipelines/${pipeline}/jobs/${job}/builds?limit=1000`)).reverse();
}

/** Each resource's latest check, which may be running. */
export async function latestChecks(pipeline: string): Promise<Map<string, Build>> {
  const resources = await get<{ name: string; build?: Build }[]>(
    `teams/main/pipelines/${pipeline}/resources`,
  );
  return new Map(resources.flatMap(({ name, build }) => (build ? [[name, build]] : [])));
}

/** The `time` of the build's first input. */
export async function inputOf({ id }: Build): Promise<string | undefined> {
  const { inputs } = await get<{ inputs: Pick<Version, "version">[] }>(`builds/${id}/resources`);
  return inputs[0]?.version.time;
}

/** Reads until `isDone`, and returns what was read last. */
export async function until<T>(read: () => Promise<T>, isDone: (value: T) => boolean): Promise<T> {
  const deadline = performance.now() + DEADLINE_SECONDS * 1000;
  for (;;) {
    const value = await read();
    if (isDone(value)) return value;
    if (performance.now() > deadline)
      throw new Error(`gave up waiting for ${isDone}, at ${JSON.stringify(value)}`);
    await setTimeout(1000);
  }
}
