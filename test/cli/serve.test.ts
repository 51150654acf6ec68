import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { start, succeed } from "../../scripts/spawn.ts";
import { later, scratchFile, scratchFolder } from "../support/cleanup.ts";
import { ROOT } from "../support/data.ts";
import { cli, launch } from "../support/run.ts";

const key = join(scratchFolder(), "root.key");
const publicKey = (await cli("keygen", key)).stdout.trim();

it("keeps node:crypto out of the imports of all that a client loads", () => {
  const bundles = [
    ...readdirSync(join(ROOT, "assets/lib")).map((name) => `assets/lib/${name}`),
    "dist/index.js",
  ];
  const loadsIt = (path) =>
    /\.js$/.test(path) && /(require\(|from )"(node:)?crypto"/.test(readFileSync(join(ROOT, path), "utf8"));
  expect(bundles.filter(loadsIt)).toEqual(["assets/lib/roughtime-resource.js", "assets/lib/stamp.js"]);
});

describe("--radius", () => {
  it.each([
    [[], 3],
    [["--radius", "4.5s"], 5],
    [["--radius", "1h"], 3600],
  ])("%j is signed as %i s", async (flags, radius_seconds) => {
    const args = ["serve", "--key", key, "--listen", "127.0.0.1:0", ...flags];
    const [line] = await once(launch("roughtime-resource", "", { args }).child.stdout, "data");
    const { stdout } = await cli("now", "--servers", scratchFile(line), "--max-radius", "1h", "--json");
    expect(JSON.parse(stdout).servers).toMatchObject([{ verdict: "agrees", radius_seconds }]);
  });

  it.each(["2s", "-5s", "61m", "5"])("%s is wrong usage", async (radius) => {
    expect(await cli("serve", "--key", key, `--radius=${radius}`)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/--radius.*(from "3s"|needs a unit)/),
    });
  });
});

const OWN_NETWORK = ["--user", "--map-root-user", "--net"];
const canIsolate = spawnSync("unshare", [...OWN_NETWORK, "ip", "link", "set", "lo", "up"]).status === 0;

describe.skipIf(!canIsolate)("on a host with several addresses, in a network namespace of its own", () => {
  const program = join(ROOT, "assets/roughtime-resource");

  it.each([
    ["0.0.0.0", ["127.0.0.1", "127.0.0.2", "127.0.0.3"]],
    ["[::]", ["127.0.0.2", "127.0.0.3", "[::1]"]],
  ])("--listen %s replies from the address that was asked, a later one too", async (wildcard, hosts) => {
    const script = 'ip link set lo up && ip address add 127.0.0.2/8 dev lo && exec "$@"';
    const serve = [program, "serve", "--key", key, "--listen", `${wildcard}:5319`];
    const { child, outcome } = start("unshare", [...OWN_NETWORK, "sh", "-c", script, "sh", ...serve]);
    later(() => child.kill("SIGKILL"));
    await once(child.stdout, "data");
    const inside = (...command) =>
      succeed("nsenter", [`--target=${child.pid}`, "--user", "--net", "--preserve-credentials", ...command]);
    // The client's socket is connected, so it hears only the address that it asked.
    const ask = (host) => {
      const list = scratchFile([{ address: `${host}:5319`, protocol: "udp", public_key: publicKey }]);
      return inside(program, "now", "--servers", list);
    };

    await inside("ip", "address", "add", "127.0.0.3/8", "dev", "lo");
    for (const host of hosts) expect((await ask(host)).stdout).toContain("agreed by 1 of 1");

    await inside("ip", "address", "delete", "127.0.0.3/8", "dev", "lo");
    const sockets = async () => (await inside("ss", "--udp", "--listening", "--numeric")).stdout;
    await vi.waitUntil(async () => !(await sockets()).includes("127.0.0.3"), {
      timeout: 30_000,
      interval: 300,
    });
    expect(await sockets()).toContain("127.0.0.2");
    child.kill("SIGTERM");
    expect((await outcome).code).toBe(0);
  });
});
