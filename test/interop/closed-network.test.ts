// Through a real proxy, and through the relay that the manual gives.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { start } from "../../scripts/spawn.ts";
import { later, scratchFile, scratchFolder } from "../support/cleanup.ts";
import { ROOT } from "../support/data.ts";
import { nameServer, usingDns } from "../support/dns.ts";
import { expectRefusal, run } from "../support/run.ts";
import { server } from "../support/servers.ts";

const { entry, port: serverPort } = await server();

async function freePort() {
  const listener = createServer();
  await once(listener.listen(0, "127.0.0.1"), "listening");
  const { port } = listener.address();
  await once(listener.close(), "close");
  return port;
}

async function daemon(command, args, port) {
  const { child, outcome } = start(command, args);
  later(() => child.kill("SIGTERM") && outcome);
  await vi.waitFor(async () => await once(connect(port, "127.0.0.1").end(), "connect"), 10_000);
}

const put = (listed, env, more = {}) =>
  run(
    "out",
    { source: { roughtime_servers: [listed], debug: true, ...more } },
    { args: [scratchFolder()], env },
  );

describe("tinyproxy", async () => {
  // For the step the name leads to a closed port, so it works only if the proxy resolves it.
  const cutOff = usingDns(await nameServer(() => null), { "/etc/hosts": "127.0.0.2 localhost" });
  const listed = { ...entry, address: `localhost:${serverPort}` };

  async function through(connectPort, credentials) {
    const port = await freePort();
    const config = `Listen 127.0.0.1\nPort ${port}\nTimeout 20\nMaxClients 20\nBasicAuth ci hunter2\nConnectPort ${connectPort}\n`;
    await daemon("tinyproxy", ["-d", "-c", scratchFile(config)], port);
    const outcome = await put(
      listed,
      { ...cutOff, https_proxy: `http://${credentials}127.0.0.1:${port}` },
      { roughtime_timeout: "4s" },
    );
    expect(outcome.stderr).not.toContain("hunter2");
    return outcome;
  }

  it("carries a request", async () => {
    expect(await through(serverPort, "ci:hunter2@")).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/proxy localhost:\d+: .* in RFC 10049/),
    });
  });
  it("refuses any port but 443", async () =>
    expectRefusal(await through(443, "ci:hunter2@"), /refused with 403[\s\S]*ConnectPort/));
  it("wants credentials", async () =>
    expectRefusal(await through(serverPort, ""), /refused with 407[\s\S]*USER:PASSWORD/));
  it("wants the right ones", async () =>
    expectRefusal(await through(serverPort, "ci:wrong@"), /refused with 40[17][\s\S]*USER:PASSWORD/));
});

it("the manual's nginx relay carries UDP and TCP", async () => {
  const [, manual] = /```nginx\n([\s\S]*?)```/.exec(
    readFileSync(join(ROOT, "docs/closed-networks.md"), "utf8"),
  );
  const ports = [];
  for (const _ of manual.matchAll(/^ {2}server \{/gm)) ports.push(await freePort());
  const listens = [...new Set(manual.match(/(?<=listen )\d+/g))];
  // Only the addresses are changed.
  const config = manual
    .replace(/(?<=listen )\d+/g, (port) => `127.0.0.1:${ports[listens.indexOf(port)]}`)
    .replace(/(?<=proxy_pass )[^;]+/g, `127.0.0.1:${serverPort}`);
  const prefix = scratchFolder();
  const args = [
    "-p",
    prefix,
    "-e",
    "stderr",
    "-c",
    scratchFile(config),
    "-g",
    `daemon off; pid ${prefix}/pid;`,
  ];
  await daemon("nginx", args, ports[0]);
  for (const protocol of ["udp", "tcp"]) {
    const { code, stderr } = await put({ ...entry, protocol, address: `127.0.0.1:${ports[0]}` });
    expect([code, stderr]).toEqual([0, expect.stringMatching(new RegExp(`${protocol} .* in RFC 10049`))]);
  }
});
