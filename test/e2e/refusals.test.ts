import { describe, expect, it, vi } from "vitest";
import { decodeRequest } from "../../src/roughtime/request.ts";
import { WIRES } from "../../src/roughtime/wire.ts";
import { DAY, HOUR, MINUTE, SECOND } from "../../src/time/instant.ts";
import { scratchFile, scratchFolder } from "../support/cleanup.ts";
import { nameServer, usingDns } from "../support/dns.ts";
import { exchangeIn, MIDPOINT, rootSecretKey } from "../support/packets.ts";
import { expectRefusal, launch, metadataOf, run, step } from "../support/run.ts";
import {
  clockOffBy,
  closedServer,
  entriesOf,
  server,
  silentServer,
  tcpServer,
  udpServer,
} from "../support/servers.ts";

const named = async (name) => ({ entry: { ...(await closedServer(name)).entry, address: `${name}.test.` } });

describe.each(["check", "in", "out"])("%s", (name) => {
  it.each([
    ["interval: 1h", /stdin is not JSON.*such as \{"source"/],
    ["", "it is empty"],
    ["[]", "stdin: got an empty list. Send an object"],
    ['{"source": "1h"}', 'source: got "1h"'],
    ['{"source": {"interval": true}}', "interval: got true"],
    ['{"source": {"start": "9:00"}}', "start is set without stop"],
    ['{"source": {"location": "Mars/Olympus"}}', "no such time zone"],
    ['{"version": {"time": "9999-12-31T24:00"}}', "cannot be a version"],
    ['{"version": {"time": 5}}', "version.time: got the number 5"],
    ['{"version": {"time": "yesterday"}}', 'version.time: got "yesterday". Write a date'],
  ])("refuses a bad request, saying $1", async (input, message) =>
    expectRefusal(await run(name, input, { args: [scratchFolder()] }), message),
  );

  it("fails closed without a quorum", async () => {
    const source = { roughtime_timeout: "1s", roughtime_servers: entriesOf([await closedServer()]) };
    expectRefusal(await run(name, { source }, { args: [scratchFolder()] }), "no quorum: 0 of 1");
  });
});

it("refuses a request over 1 MiB, and a malformed server list", async () => {
  expectRefusal(await run("check", { source: { pad: "x".repeat(2 ** 21) } }), "stdin is over 1 MiB");
  expectRefusal(
    await run("check", { source: { roughtime_servers: [{ address: "host" }] } }),
    "roughtime_servers[0].public_key: got nothing",
  );
});

it("in refuses a folder that it cannot write to, and no folder at all", async () => {
  const request = { version: { time: "2027-01-01T00:00:00Z" } };
  expectRefusal(
    await run("in", request, { args: [`${scratchFile("")}/sub`] }),
    /cannot write .*not a folder.*Give a folder/,
  );
  expect(await run("in", request)).toEqual({
    code: 2,
    stdout: "",
    stderr: expect.stringContaining("needs a folder"),
  });
});

it("gives each server a row with its cause, and then what to try", async () => {
  const signing = (name, options) =>
    udpServer(
      ({ request, send }) => send(exchangeIn(WIRES.rfc10049, options, decodeRequest(request)).reply),
      { name, rootSecretKey: name === "stale" ? rootSecretKey : undefined },
    );
  const list = [
    await server({ name: "good" }),
    await server({ name: "liar", now: clockOffBy(DAY) }),
    await server({ name: "vague", radius: MINUTE }),
    await silentServer(),
    await closedServer(),
    await named("typo"),
    await signing("impostor", {}),
    await signing("stale", { notAfter: MIDPOINT - SECOND }),
  ];
  const source = {
    roughtime_timeout: "4s",
    roughtime_servers: entriesOf(list).map((entry) => ({ ...entry, version: 1 })),
  };
  const outcome = await run("check", { source }, { env: usingDns(await nameServer(() => null)) });
  expectRefusal(outcome, "error: no quorum: 1 of 8 servers gave a time that agrees, and 3 must.");
  expect(
    outcome.stderr
      .split("\n")
      .slice(1, 10)
      .map((row) =>
        row
          .trim()
          .split(/ {2,}|: | \(/)
          .slice(0, 2)
          .join(" = "),
      ),
  ).toEqual([
    "good = disagrees",
    "liar = disagrees",
    "vague = radius too wide",
    "silent = no reply",
    "closed = port closed",
    "typo = name not found",
    "impostor = wrong key",
    "stale = expired delegation",
    "What to try:",
  ]);
});

it("tells someone behind a firewall what to open, and what else they can do", async () => {
  const blocked = await silentServer();
  const outcome = await run("check", {
    source: { roughtime_timeout: "1s", roughtime_servers: [blocked.entry] },
  });
  const port = blocked.entry.address.split(":")[1];
  for (const advice of [
    `outbound UDP to port ${port}`,
    "speak TCP",
    "roughtime-resource serve",
    "roughtime_fallback: host",
  ])
    expectRefusal(outcome, advice);
});

it("leads with the cause that was seen, and gives no advice on UDP for a server without it", async () => {
  const adviceOn = async ({ entry }) => {
    const listed = entry.protocol === "udp" ? { ...entry, version: 1 } : entry;
    const source = { roughtime_timeout: "2s", roughtime_servers: [listed] };
    return (await run("check", { source })).stderr.split("What to try:\n")[1];
  };
  const [closed, impostor, tcp] = await Promise.all(
    [
      await closedServer(),
      await udpServer(({ request, send }) =>
        send(exchangeIn(WIRES.rfc10049, {}, decodeRequest(request)).reply),
      ),
      await tcpServer(() => {}),
    ].map(adviceOn),
  );
  expect(closed).toMatch(/^ {2}- A closed port is/);
  expect(impostor).toMatch(/^ {2}- Compare each key/);
  expect(tcp).toMatch(/^ {2}- Have the firewall allow outbound TCP/);
  expect(tcp).not.toContain("UDP");
});

it("names a version that limited what was sent to a silent server, before the firewall", async () => {
  const adviceFor = async (version) => {
    const source = {
      roughtime_timeout: "1s",
      roughtime_servers: [{ ...(await silentServer()).entry, version }],
    };
    return (await run("check", { source })).stderr.split("What to try:\n")[1];
  };
  const [limited, unlimited] = await Promise.all(["Google-Roughtime", undefined].map(adviceFor));
  expect(limited).toMatch(/^ {2}- The version in roughtime_servers limits what was sent to silent, /);
  expect(unlimited).toMatch(/^ {2}- Have the firewall(?![\s\S]*limits what was sent)/);
});

it("ends at the deadline when DNS never answers, and says so", async () => {
  const dns = await nameServer(() => undefined);
  const source = { roughtime_timeout: "1s", roughtime_servers: entriesOf([await named("clock")]) };
  expectRefusal(
    await run("check", { source }, { env: usingDns(dns) }),
    /DNS did not answer[\s\S]*this host's DNS/,
  );
  expect([...dns.asked]).toEqual(["clock.test"]);
});

it("exits on SIGTERM, long before its deadline", async () => {
  const silent = await silentServer();
  const { child, outcome } = launch("check", {
    source: { roughtime_timeout: "1h", roughtime_servers: [silent.entry] },
  });
  await vi.waitUntil(() => silent.received.length > 0, 30_000);
  child.kill("SIGTERM");
  expect(await outcome).toMatchObject({ code: 143, stdout: "" });
});

describe("roughtime_fallback: host", () => {
  const sourceWith = async (...options) => ({
    roughtime_fallback: "host",
    roughtime_timeout: "2s",
    roughtime_quorum: options.length + 1,
    roughtime_servers: entriesOf([
      await closedServer(),
      ...(await Promise.all(options.map((each) => server(each)))),
    ]),
  });

  it("stands in when too few answer, and says that it is unverified", async () => {
    const { output, stderr } = await step("out", { source: await sourceWith({}) });
    expect(metadataOf(output).verified).toBe("false");
    expect(stderr).toMatch(/^warning: using the host's clock, unverified[\s\S]*port closed/);
  });

  it("never applies when a reply of any radius puts the host out", async () => {
    const source = await sourceWith({ name: "wide", now: clockOffBy(DAY), radius: HOUR });
    expectRefusal(
      await run("check", { source }),
      /does not apply, because the signed reply of wide puts the host's clock \w+ behind/,
    );
  });

  it("never applies when replies contradict each other, however near the host", async () => {
    const source = await sourceWith({ now: clockOffBy(8n * SECOND) }, { now: clockOffBy(-8n * SECOND) });
    expectRefusal(
      await run("check", { source }),
      "does not apply, because signed replies contradict each other",
    );
  });
});
