// Against implementations that others wrote, so that a mistake shared by our client and server shows.
import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { start, succeed } from "../../scripts/spawn.ts";
import { toBase64 } from "../../src/roughtime/bytes.ts";
import { derivePublicKey } from "../../src/roughtime/signature.ts";
import { createResponder } from "../../src/server/responder.ts";
import { hostWallTime } from "../../src/time/host.ts";
import { later, scratchFile } from "../support/cleanup.ts";
import { ROOT } from "../support/data.ts";
import { rootKey, rootSecretKey } from "../support/packets.ts";
import { cli, serve, step } from "../support/run.ts";

const bin = execFileSync(join(ROOT, "scripts/install-peers.sh"), {
  encoding: "utf8",
  stdio: ["ignore", "pipe", "inherit"],
}).trim();
const expectNow = (seconds) => expect(Math.abs(seconds - Date.now() / 1000)).toBeLessThan(30);

async function boundSocket() {
  const socket = createSocket("udp4");
  await once(socket.bind(0, "127.0.0.1"), "listening");
  return socket;
}

async function peerServer(name, secretKey, args) {
  const socket = await boundSocket();
  const { port } = socket.address();
  await once(socket.close(), "close");
  const { child } = start(join(bin, name), [...args, "--port", String(port)]);
  later(() => child.kill("SIGKILL"));
  const entry = {
    name,
    address: `127.0.0.1:${port}`,
    protocol: "udp",
    public_key: toBase64(derivePublicKey(secretKey)),
  };
  await vi.waitUntil(async () => (await cli("now", "--servers", scratchFile([entry]))).code === 0, 50_000);
  return entry;
}

const seed = randomBytes(32);
const roughly = await peerServer("roughly", seed, [
  "server",
  "run",
  "--host",
  "127.0.0.1",
  "--private-key",
  toBase64(seed),
]);
const roughenough = await peerServer("roughenough_server", Buffer.alloc(32), [
  "--interface",
  "127.0.0.1",
  "--insecure-zero-seed",
]);
const ours = await serve();

describe("our client", () => {
  it.each([
    ["roughly", 1, "RFC 10049"],
    ["roughly", 0x8000000b, "draft 11"],
    ["roughly", "Google-Roughtime", "Google"],
    ["roughenough", 1, "RFC 10049"],
    ["roughenough", "IETF-Roughtime", "RFC 10049"],
  ])("hears %s, listed with version %s, in %s", async (name, version, wire) => {
    const entry = { roughly, roughenough }[name];
    const report = JSON.parse(
      (await cli("now", "--servers", scratchFile([{ ...entry, version }]), "--json")).stdout,
    );
    expect(report.servers).toMatchObject([{ verdict: "agrees", wire }]);
    expectNow(Date.parse(report.time) / 1000);
  });

  it("gets a quorum and a proof from three implementations at once", async () => {
    const list = [{ ...roughly, version: "Google-Roughtime" }, roughenough, ...ours.list.servers];
    const source = { roughtime_quorum: 3, roughtime_servers: list };
    const [version] = (await step("check", { source })).output;
    const { folder } = await step("in", { source, version, params: { proof: true } });
    expect(
      (await cli("verify", join(folder, "proof.json"), "--servers", scratchFile(list), "--quorum", "3")).code,
    ).toBe(0);
  });
});

/** Holds requests until five have come, so that each reply has a Merkle path for certain. */
async function batchingServer() {
  const respond = createResponder({ rootSecretKey, now: hostWallTime });
  const socket = await boundSocket();
  later(() => socket.close());
  const waiting = [];
  socket.on("message", (packet, from) => {
    if (waiting.push({ packet, from }) < 5) return;
    const replies = respond(waiting.map((each) => each.packet));
    for (const [index, { from: to }] of waiting.splice(0).entries())
      socket.send(replies[index], to.port, to.address);
  });
  return { port: socket.address().port, publicKey: toBase64(rootKey) };
}
const batching = await batchingServer();

describe("our server", () => {
  it.each([1, 0x8000000c, 0x8000000b, 0x80000008])(
    "satisfies roughly's client in version %i, alone and in a batch",
    async (version) => {
      const ask = async ({ port, publicKey }, count) =>
        JSON.parse(
          (
            await succeed(
              join(bin, "python"),
              [join(import.meta.dirname, "roughly_client.py"), port, publicKey, version, count].map(String),
            )
          ).stdout,
        );
      expectNow((await ask(ours, 1))[0].midpoint);
      expect((await ask(batching, 5)).map(({ index }) => index).sort()).toEqual([0, 1, 2, 3, 4]);
    },
  );

  it.each(["1", "19", "both"])(
    "satisfies roughenough's client with --protocol %s, alone and in a batch",
    async (protocol) => {
      const ask = ({ port, publicKey }) =>
        start(join(bin, "roughenough_client"), [
          "127.0.0.1",
          String(port),
          "--pub-key",
          publicKey,
          "--protocol",
          protocol,
          "--epoch",
          "--timeout",
          "20",
        ]).outcome;
      for (const { code, stdout, stderr } of await Promise.all([ours, ...Array(5).fill(batching)].map(ask))) {
        expect(code, stderr).toBe(0);
        expectNow(Number(/\b\d{10}\b/.exec(stdout + stderr)?.[0]));
      }
    },
  );
});
