// Runs the real check, in and out against servers on loopback, on a worker whose clock is wrong.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { hostWallTime } from "../src/time/host.ts";
import { DAY, HOUR, toMillis } from "../src/time/instant.ts";
import { startLoopbackServer } from "./loopback.ts";
import { succeed } from "./spawn.ts";

const scratch = mkdtempSync(join(tmpdir(), "roughtime-demo-"));
const servers = await Promise.all([
  // The liar is the nearest, and so answers first.
  startLoopbackServer({ name: "liar", now: () => hostWallTime() + DAY }),
  ...["alpha", "bravo", "charlie", "delta", "echo"].map((name) => startLoopbackServer({ name, delayMs: 80 })),
]);

const list = join(scratch, "servers.json");
writeFileSync(list, JSON.stringify(servers.map(({ entry }) => entry)));
const slowClock = join(scratch, "slow-clock.cjs");
writeFileSync(slowClock, `const now = Date.now; Date.now = () => now() - ${toMillis(5n * HOUR)};`);
const env = {
  PATH: process.env.PATH,
  TMPDIR: scratch,
  ROUGHTIME_SERVERS: list,
  NODE_OPTIONS: `--require "${slowClock}"`,
};

async function show(
  title: string,
  program: string,
  args: readonly string[],
  request?: object,
): Promise<string> {
  const input = request && JSON.stringify(request);
  console.log(`\n# ${title}\n$ ${[program, ...args].join(" ")}${input ? ` <<< '${input}'` : ""}`);
  const { stdout, stderr } = await succeed(resolve("assets", program), args, { input, env, cwd: scratch });
  console.log(`${stderr}${stdout}`.trimEnd());
  return stdout;
}

try {
  console.log(
    `The true time is ${new Date(toMillis(hostWallTime())).toISOString()}. The worker's clock is set 5 hours behind it.`,
  );
  console.log("Six Roughtime servers run on loopback. One, liar, signs times a day ahead.");

  const source = { interval: "15m", align: true, location: "Europe/Berlin" };
  const [version] = JSON.parse(
    await show("The first check emits the latest slot, by the true time.", "check", [], { source }),
  );
  await show("The next finds nothing new, and needs no packet for that.", "check", [], { source, version });

  await show("A get writes the version's files.", "in", ["clock"], {
    source,
    version,
    params: { formats: { tag: "%Y%m%d-%H%M" } },
  });
  for (const name of readdirSync(join(scratch, "clock")).filter((file) => file !== "input")) {
    console.log(`  clock/${name.padEnd(10)} ${readFileSync(join(scratch, "clock", name), "utf8")}`);
  }

  writeFileSync(join(scratch, "app.tgz"), "an artifact");
  const put = await show("A put emits the verified time, and stamps a file.", "out", ["."], {
    params: { stamp: "app.tgz" },
  });
  await show("The get after it has the servers sign a proof.", "in", ["stamp"], {
    version: JSON.parse(put).version,
  });
  await show("Anyone can check that proof offline.", "roughtime-resource", [
    "verify",
    "stamp/proof.json",
    "--file",
    "app.tgz",
  ]);
} finally {
  await Promise.all(servers.map((server) => server.close()));
  rmSync(scratch, { recursive: true });
}
