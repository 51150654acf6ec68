// V8 caches only the functions that have run, so each bundle is run once, against a server on loopback.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { startLoopbackServer } from "./loopback.ts";
import { succeed } from "./spawn.ts";

const WINDOW = { interval: "1h", start: "9:00 AM", stop: "5:00 PM", days: ["Monday"] };

/** The first check measures and the others find its reading. `start_after` keeps them all idle. */
const TRAINING = [
  { step: "check", source: WINDOW },
  { step: "check", source: { ...WINDOW, align: true } },
  { step: "check", source: { cron: "0 6 * * Mon-Fri" } },
  { step: "in", source: WINDOW, params: { formats: { tag: "%F" }, proof: true } },
  { step: "out", source: {}, params: { stamp: "rfc*" } },
];

function trainer(lib: string, step: string): string {
  return `
    const { cachePathOf, load, loaded } = require(${JSON.stringify(join(lib, "load.js"))});
    process.on("exit", () => {
      for (const [name, { script }] of loaded) {
        require("node:fs").writeFileSync(cachePathOf(name), script.createCachedData());
      }
    });
    load(${JSON.stringify(step)});`;
}

export async function writeCodeCaches(lib: string): Promise<void> {
  const scratch = mkdtempSync(join(tmpdir(), "roughtime-build-"));
  const server = await startLoopbackServer();
  const common = {
    location: "America/New_York",
    start_after: "2999-01-01",
    roughtime_servers: [server.entry],
  };
  try {
    for (const { step, source, params } of TRAINING) {
      const input = JSON.stringify({
        source: { ...common, ...source },
        version: { time: "1970-01-01T00:00:00.5-05:00" },
        params,
      });
      await succeed(process.execPath, ["-e", trainer(resolve(lib), step), step, scratch], {
        input,
        env: { TMPDIR: scratch },
      });
    }
  } finally {
    await server.close();
    rmSync(scratch, { recursive: true });
  }
}
