// The driver, over real sockets, against servers that misbehave on the wire.
import { randomBytes } from "node:crypto";
import { networkInterfaces } from "node:os";
import { setTimeout as delay } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import { proofChain } from "../../src/clock/chaining.ts";
import { measurement } from "../../src/clock/measurement.ts";
import { buildRows } from "../../src/diagnosis/rows.ts";
import { auditChain } from "../../src/evidence/audit.ts";
import { decodeProof, encodeCommitment, encodeProof } from "../../src/evidence/proof.ts";
import { drive } from "../../src/network/driver.ts";
import { uint32 } from "../../src/roughtime/bytes.ts";
import { decodeRequest } from "../../src/roughtime/request.ts";
import { WIRES } from "../../src/roughtime/wire.ts";
import { SECOND } from "../../src/time/instant.ts";
import { edited, flipped } from "../support/packets.ts";
import { closedServer, server, silentServer, tcpServer, trusting, udpServer } from "../support/servers.ts";

async function hear(entry, timeout?: bigint) {
  const trust = trusting([{ entry }], { timeout });
  return buildRows(await drive(measurement(trust)), trust)[0];
}
const hearBriefly = (entry) => hear(entry, 3n * SECOND);
const hasIpv6 = Object.values(networkInterfaces())
  .flat()
  .some(({ address }) => address === "::1");

describe.concurrent("over UDP", () => {
  it("a lost packet is retried with a fresh nonce, in the other size", async ({ expect }) => {
    const { entry, received } = await udpServer(({ index, reply, send }) => index > 0 && send(reply));
    expect((await hear({ ...entry, version: 1 })).code).toBe("agrees");
    expect(received.slice(0, 2).map(({ length }) => length)).toEqual([1036, 1024]);
    expect(decodeRequest(received[0]).nonce).not.toEqual(decodeRequest(received[1]).nonce);
  });

  it("a reply that comes after the retry counts, with its own round trip", async ({ expect }) => {
    let sendFirst = () => {};
    const { entry } = await udpServer(({ index, reply, send }) => {
      if (index === 0) sendFirst = () => send(reply);
      else sendFirst();
    });
    const { reply } = await hear(entry);
    expect(reply.route.shape.size).toBe(1036);
    expect(reply.arrived - reply.sent).toBeGreaterThan(SECOND / 2n);
  });

  it("garbage, cut and repeated packets do not end the wait", async ({ expect }) => {
    const { entry } = await udpServer(({ index, reply, send }) => {
      if (index > 0) return;
      for (const packet of [
        Buffer.of(),
        randomBytes(400),
        reply.subarray(0, 200),
        edited(reply, "SIG", flipped),
        reply,
        reply,
      ])
        send(packet);
    });
    expect((await hear(entry)).code).toBe("agrees");
  });

  it("a replayed reply is refused", async ({ expect }) => {
    let recording: Buffer | undefined;
    const { entry } = await udpServer(({ reply, send }) => {
      recording ??= reply;
      send(recording);
    });
    expect((await hear({ ...entry, version: 1 })).code).toBe("agrees");
    expect((await hearBriefly({ ...entry, version: 1 })).code).toBe("nonce");
  });

  it.for([
    ["SIG", "bad signature"],
    ["CERT.SIG", "wrong key"],
    ["SREP.MIDP", "bad signature"],
  ])("a wrong %s is called %s", async ([path, words], { expect }) => {
    const { entry } = await udpServer(({ reply, send }) => send(edited(reply, path, flipped)));
    expect((await hearBriefly(entry)).words).toContain(words);
  });

  it.for([
    ["only 1024 bytes, in draft 11", WIRES.draft11, (request) => request.length === 1024],
    ["only 1036 bytes or more", WIRES.rfc10049, (request) => request.length >= 1036],
    ["only a single version", WIRES.draft12, (request) => decodeRequest(request).versions.length === 1],
    ["only draft 8", WIRES.draft08, () => true],
    ["only Google's format", WIRES.google, () => true],
  ] as const)(
    "an unlabelled server that takes %s is reached in time",
    async ([, wire, takes], { expect }) => {
      const { entry } = await udpServer(
        ({ request, reply, send }) => reply.length > 0 && takes(request) && send(reply),
        { wires: [wire] },
      );
      expect((await hear(entry)).reply.wire).toBe(wire);
    },
  );

  it("draft 7 is spoken to a server that is listed so", async ({ expect }) => {
    const { entry } = await server({ wires: [WIRES.draft07] });
    expect((await hear({ ...entry, version: 0x80000007 })).reply.wire).toBe(WIRES.draft07);
  });

  it("each address gets each shape", async ({ expect }) => {
    const picky = await udpServer(({ request, reply, send }) => request.length === 1036 && send(reply));
    const addresses = [await silentServer(), await closedServer(), picky].map(({ entry }) => ({
      protocol: "udp",
      address: entry.address,
    }));
    expect((await hear({ publicKey: picky.entry.public_key, version: 1, addresses })).code).toBe("agrees");
  });

  it.skipIf(!hasIpv6)("IPv6 works", async ({ expect }) => {
    expect((await hear((await server({ host: "::1" })).entry)).reply.route.host).toBe("::1");
  });

  it("a name in the hosts file works, IPv4 first", async ({ expect }) => {
    const { entry, port } = await server();
    expect((await hear({ ...entry, address: `localhost:${port}` })).reply.route.host).toBe("127.0.0.1");
  });
});

describe.concurrent("over TCP", () => {
  it("it takes over where UDP is blocked", async ({ expect }) => {
    const tcp = await tcpServer((socket, reply) => socket.end(reply));
    const udp = await silentServer();
    const addresses = [tcp.entry, udp.entry].map(({ protocol, address }) => ({ protocol, address }));
    expect((await hear({ publicKey: tcp.entry.public_key, addresses })).reply.route.endpoint.protocol).toBe(
      "tcp",
    );
    expect(udp.received.length).toBeGreaterThan(0);
  });

  it("a reply may come a byte at a time", async ({ expect }) => {
    const { entry } = await tcpServer(async (socket, reply) => {
      for (const byte of reply) await delay(0, socket.write(Buffer.of(byte)));
    });
    expect((await hear({ ...entry, version: 1 }, 40n * SECOND)).code).toBe("agrees");
  });

  it.for([
    ["an endless frame", Buffer.concat([Buffer.from("ROUGHTIM"), uint32(2 ** 32 - 1)]), "over 64 KiB"],
    ["endless empty frames", Buffer.concat([Buffer.from("ROUGHTIM"), uint32(0)]), "malformed packet"],
    ["another protocol", Buffer.from("HTTP/1.1 400 Bad Request\r\n"), "does not start with ROUGHTIM"],
  ] as const)("%s is cut off", async ([, bytes, words], { expect }) => {
    const { entry } = await tcpServer((socket) => {
      const flood = () =>
        socket.write(Buffer.alloc(bytes.length * 1000, bytes), (error) => error || setImmediate(flood));
      flood();
    });
    expect((await hearBriefly(entry)).words).toContain(words);
  });

  it("a reply that stops short is no reply", async ({ expect }) => {
    const { entry } = await tcpServer((socket, reply) => socket.end(reply.subarray(0, 100)));
    expect((await hearBriefly(entry)).words).toContain("no reply: the connection was closed");
  });
});

it("hears a reply that came while the process stood still across the deadline", async () => {
  const { entry } = await udpServer(({ reply, send }) => {
    send(reply);
    setImmediate(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000));
  });
  expect((await hear(entry, SECOND)).code).toBe("agrees");
});

it("chains servers of all six formats, so that a verifier can follow", async () => {
  const wires = Object.values(WIRES).toReversed();
  const listed = async (wire) => ({
    entry: { ...(await server({ wires: [wire] })).entry, version: wire.version ?? "Google-Roughtime" },
  });
  const trust = trusting(await Promise.all(wires.map(listed)), { quorum: 6, timeout: 30n * SECOND });
  const version = { time: "2020-01-01T00:00:00Z" };
  const chain = await drive(proofChain(trust, await drive(measurement(trust)), encodeCommitment(version)));
  const proof = decodeProof(
    JSON.parse(
      encodeProof(
        chain.map(({ link }) => link),
        version,
      ),
    ),
  );
  expect(auditChain(proof, trust).witnesses.map(({ wire }) => wire)).toEqual([...wires, ...wires]);
});
