// The package as others get it: packed, or from a git URL, and installed outside the checkout.
import { X509Certificate } from "node:crypto";
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { start, succeed } from "../../scripts/spawn.ts";
import { scratchFile, scratchFolder } from "../support/cleanup.ts";
import { ROOT } from "../support/data.ts";
import { freshRepository } from "../support/repository.ts";
import { clockFrom, entriesOf, servers } from "../support/servers.ts";

const INSTALL_TIMEOUT = 600_000;

async function packed() {
  const cwd = await freshRepository();
  for (const command of ["ci", "pack"]) await succeed("npm", [command], { cwd });
  return join(
    cwd,
    readdirSync(cwd).find((name) => name.endsWith(".tgz")),
  );
}

/** npm 12 and a Node that it runs on, both from the registry, at the head of the PATH. */
async function withNpm12() {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "package.json"), "{}");
  const node = `node-${process.platform}-${process.arch}`;
  await succeed("npm", ["install", "npm@12", `${node}@26`], { cwd });
  // Settings that `npm run` passes down would stand in for npm 12's own defaults.
  const env = Object.entries(process.env).filter(([name]) => !/^npm_config_allow/i.test(name));
  return { ...Object.fromEntries(env), PATH: `${join(cwd, "node_modules/.bin")}:${process.env.PATH}` };
}

const listAt = async (time) => scratchFile(entriesOf(await servers(3, { now: clockFrom(time) })));

describe.each([
  ["npm pack", packed],
  ["a git URL", async () => `git+file://${await freshRepository()}`],
])("installed from %s", (_, origin) => {
  const cwd = scratchFolder();
  let env: NodeJS.ProcessEnv;

  beforeAll(async () => {
    writeFileSync(join(cwd, "package.json"), "{}");
    await succeed("npm", ["install", await origin()], { cwd });
    env = { PATH: process.env.PATH, TMPDIR: cwd, ROUGHTIME_SERVERS: await listAt("2041-06-01T12:00:00Z") };
  }, INSTALL_TIMEOUT);

  it("runs the three steps, and brings no other package", async () => {
    const run = async (args, request) =>
      JSON.parse(
        (
          await succeed(join(cwd, "node_modules/.bin/roughtime-resource"), args, {
            cwd,
            env,
            input: JSON.stringify(request),
          })
        ).stdout,
      );
    expect(await run(["check"], { source: { cron: "@hourly" } })).toEqual([
      { time: expect.stringMatching(/^2041-06-01T1[12]:00:00Z$/) },
    ]);
    await run(["in", "got"], await run(["out", "."], { params: { stamp: "package.js*" } }));
    expect(readFileSync(join(cwd, "got/timestamp"), "utf8")).toMatch(/^2041-06-01 12:0/);
    expect(readdirSync(join(cwd, "node_modules")).filter((name) => !name.startsWith("."))).toEqual([
      "roughtime-resource",
    ]);
  });

  it("exports measure and verifyProof alone, with types", async () => {
    writeFileSync(
      join(cwd, "use.mts"),
      `import * as library from "roughtime-resource";
       const year: number = (await library.measure({ quorum: 3 })).now().estimate.getUTCFullYear();
       export const provenTime = (proof: string): Date => library.verifyProof(proof).provenTime;
       // @ts-expect-error: the types are real, not \`any\`.
       export const misuse = () => library.measure({ quorum: "three" });
       console.log(year, Object.keys(library).join());`,
    );
    await succeed(join(ROOT, "node_modules/.bin/tsc"), ["use.mts", "--strict", "--module", "nodenext"], {
      cwd,
    });
    expect((await succeed("node", ["use.mjs"], { cwd, env })).stdout).toBe("2041 measure,verifyProof\n");
  });

  it("runs the certificate example by the servers' time", async () => {
    copyFileSync(join(ROOT, "examples/check-certificate.mjs"), join(cwd, "example.mjs"));
    await succeed(
      "openssl",
      "req -x509 -newkey ed25519 -nodes -subj /CN=test -days 30 -keyout key.pem -out cert.pem".split(" "),
      { cwd },
    );
    const check = (more) =>
      start("node", ["example.mjs", "cert.pem"], { cwd, env: { ...env, ...more } }).outcome;
    const tomorrow = await listAt(new Date(Date.now() + 86_400_000).toISOString());
    expect(await check({ ROUGHTIME_SERVERS: tomorrow })).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^valid/),
    });
    expect(await check({})).toMatchObject({ code: 1, stdout: expect.stringMatching(/^not valid/) });
    const { validTo } = new X509Certificate(readFileSync(join(cwd, "cert.pem")));
    expect(await check({ ROUGHTIME_SERVERS: await listAt(new Date(validTo).toISOString()) })).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/^too close to call/),
    });
  });
});

it("installs from a git URL with npm 12, once that is allowed", { timeout: INSTALL_TIMEOUT }, async () => {
  const options = { cwd: scratchFolder(), env: await withNpm12() };
  const url = `git+file://${await freshRepository()}`;
  const npm = (...args) => start("npm", args, options).outcome;
  const refused = { code: 1, stderr: expect.stringContaining("EALLOWGIT") };
  const expectWorking = async () => {
    const program = join(options.cwd, "node_modules/.bin/roughtime-resource");
    const input = JSON.stringify({ version: { time: "2027-01-04T08:00:00Z" } });
    expect((await succeed(program, ["in", "got"], { ...options, input })).stdout).toContain("1799049600");
  };
  writeFileSync(join(options.cwd, "package.json"), "{}");
  expect((await npm("--version")).stdout).toMatch(/^12\./);

  expect(await npm("install", url)).toMatchObject(refused);
  await succeed("npm", ["install", "--allow-git=root", url], options);
  await expectWorking();

  expect(await npm("ci")).toMatchObject(refused);
  writeFileSync(join(options.cwd, ".npmrc"), "allow-git=root\n");
  await succeed("npm", ["ci"], options);
  await expectWorking();
});
