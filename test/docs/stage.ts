// Runs the built executables as the manual shows them: on a given date, with loopback servers under the built-in names.
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import builtIn from "../../assets/servers.json" with { type: "json" };
import { start } from "../../scripts/spawn.ts";
import { hostWallTime } from "../../src/time/host.ts";
import { toMillis } from "../../src/time/instant.ts";
import { scratchFile, scratchFolder } from "../support/cleanup.ts";
import { ROOT } from "../support/data.ts";
import { hostClockOffBy, launch } from "../support/run.ts";
import { clockOffBy, entriesOf, server } from "../support/servers.ts";
import { at } from "../support/time.ts";

export const NAMES = builtIn.servers.map(({ name }) => name);

/** A step that says one of these is about to sleep, so it is stopped there. */
const ABOUT_TO_WAIT = /(the build waits, because|so the build waits|so this check sleeps).*\n/;

export function folderWith(files = {}) {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

/**
 * A worker with honest servers, at `time`. `servers` is given their clock, and starts others in their place.
 * `skew` is how far the worker's clock is ahead. Each of the worker's functions gives what a user would read.
 */
export async function stage({
  time = "2027-01-04T08:41:07+01:00",
  servers = honest(4),
  skew = 0n,
  files = {},
  env = {},
} = {}) {
  const offset = at(time) - hostWallTime();
  const list = scratchFile(entriesOf(await Promise.all(servers(clockOffBy(offset)))));
  const clock = hostClockOffBy(toMillis(offset + skew));
  const folder = folderWith(files);
  const worker = {
    ...env,
    NODE_OPTIONS: `${clock.NODE_OPTIONS} ${env.NODE_OPTIONS ?? ""}`,
    ROUGHTIME_SERVERS: list,
    TMPDIR: scratchFolder(),
  };
  const step = async (name, request, subfolder = "") => {
    const { child, outcome } = launch(name, request, { args: [join(folder, subfolder)], env: worker });
    let log = "";
    child.stderr.on("data", (more) => {
      log += more;
      if (ABOUT_TO_WAIT.test(log)) child.kill();
    });
    return outcome;
  };
  const readLog = async (...args) => (await step(...args)).stderr;
  return {
    step,
    check: (source, previous) => readLog("check", { source, version: previous && { time: previous } }),
    put: (source, params) => readLog("out", { source, params }),
    get: (source, params, version) => readLog("in", { source, params, version }),
    shell: (command) => shell(command, folder, worker),
  };
}

export const honest = (count) => (now) => NAMES.slice(0, count).map((name) => server({ name, now }));

/** Gives stdout and stderr, in the order of their writing. */
export async function shell(command, cwd, env = {}) {
  const { PATH, ROUGHTIME_SERVERS } = process.env;
  const options = { cwd, env: { PATH: `${join(ROOT, "assets")}:${PATH}`, ROUGHTIME_SERVERS, ...env } };
  return (await start("sh", ["-c", `exec 2>&1\n${command}`], options).outcome).stdout;
}

/** A folder that looks like a built clone, with a page's files in it. */
export function cloneWith(files) {
  const folder = folderWith(files);
  for (const name of ["assets", "examples"]) symlinkSync(join(ROOT, name), join(folder, name));
  return folder;
}
