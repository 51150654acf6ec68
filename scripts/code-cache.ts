// V8 caches only the functions that have run, so each step is run once on the path that matters most.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { startLoopbackServer } from "./loopback.ts";
import { succeed } from "./spawn.ts";

function trainer(lib: string, step: string): string {
  return `
    const { load, loaded } = require(${JSON.stringify(join(lib, "load.js"))});
    process.on("exit", () => {
      for (const [name, { script }] of loaded) {
        require("node:fs").writeFileSync(${JSON.stringify(lib)} + "/" + name + ".cache", script.createCachedData());
      }
    });
    load(${JSON.stringify(step)});`;
}

export async function writeCodeCaches(lib: string): Promise<void> {
  const scratch = mkdtempSync(join(tmpdir(), "roughtime-build-"));
  const server = await startLoopbackServer();
  const run = (args: readonly string[], schedule: object): Promise<unknown> => {
    const source = {
      ...schedule,
      location: "America/New_York",
      start_after: "2999-01-01",
      roughtime_servers: [server.entry],
    };
    const input = JSON.stringify({ source, version: { time: "2027-01-04T08:41:07.5-05:00" } });
    return succeed(process.execPath, args, { input, env: { TMPDIR: scratch } });
  };
  const train = (step: string, schedule: object): Promise<unknown> =>
    run(["-e", trainer(resolve(lib), step), step, scratch], schedule);
  try {
    // This fills the cached reading, so that `check` is trained on idle runs alone.
    await run([join(lib, "../check")], {});
    await train("check", { interval: "1h", start: "9:00 AM", stop: "5:00 PM", days: ["Monday"] });
    await train("check", { interval: "1h", align: true });
    await train("check", { cron: "0 6 * * Mon-Fri" });
    await train("in", { interval: "1h", start: "9:00 AM", stop: "5:00 PM", days: ["Monday"] });
    await train("out", {});
  } finally {
    await server.close();
    rmSync(scratch, { recursive: true });
  }
}
