import { randomBytes } from "node:crypto";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { connect } from "node:net";
import { describe, it } from "vitest";
import { packetSplitter } from "../../src/roughtime/frame.ts";
import { verifyReply } from "../../src/roughtime/reply.ts";
import { decodeRequest, encodeRequest } from "../../src/roughtime/request.ts";
import { WIRES } from "../../src/roughtime/wire.ts";
import { startServer } from "../../src/server/server.ts";
import { later } from "../support/cleanup.ts";
import { edited, requestIn, rootKey, rootSecretKey } from "../support/packets.ts";
import { server } from "../support/servers.ts";

const start = async () => (await server({ rootSecretKey })).port;
const sized = (size: number) => encodeRequest({ versions: [1], size }, { nonce: randomBytes(32), rootKey });

async function open(port: number) {
  const socket = connect(port, "127.0.0.1").on("error", () => {});
  later(() => socket.destroy());
  const split = packetSplitter();
  const replies: Uint8Array[] = [];
  socket.on("data", (chunk) => replies.push(...split(chunk)));
  const closed = new Promise<Uint8Array[]>((resolve) => socket.on("close", () => resolve(replies)));
  await once(socket, "connect");
  return { socket, closed };
}

describe.concurrent("the server", () => {
  it("ignores garbage and short datagrams, and goes on", async ({ expect }) => {
    const port = await start();
    const client = createSocket("udp4");
    const request = sized(1024);
    for (const packet of [
      Buffer.of(),
      Buffer.alloc(1024),
      randomBytes(9000),
      sized(1020).packet,
      request.packet,
    ])
      client.send(packet, port, "127.0.0.1");
    const [reply] = await once(client, "message");
    client.close();
    expect(verifyReply({ request, reply, rootKey }).wire).toBe(WIRES.rfc10049);
  });

  it("answers every pipelined request on TCP, also after the client has closed its side", async ({
    expect,
  }) => {
    const { socket, closed } = await open(await start());
    const requests = Array.from({ length: 300 }, () => requestIn(WIRES.rfc10049));
    socket.end(Buffer.concat(requests.map(({ packet }) => packet)));
    const replies = await closed;
    expect(replies).toHaveLength(300);
    expect(verifyReply({ request: requests[299], reply: replies[299], rootKey }).wire).toBe(WIRES.rfc10049);
  });

  it("answers an unpadded request on TCP, with more bytes than came", async ({ expect }) => {
    const { socket, closed } = await open(await start());
    const request = decodeRequest(edited(sized(1024).packet, "ZZZZ", () => undefined));
    socket.end(request.packet);
    const [reply] = await closed;
    expect(verifyReply({ request, reply, rootKey }).wire).toBe(WIRES.rfc10049);
    expect(reply.length).toBeGreaterThan(request.packet.length);
  });

  it("never sends more bytes than came on UDP", async ({ expect }) => {
    const respond = (packets) => packets.map((packet) => Buffer.alloc(packet.length === 1024 ? 1025 : 1036));
    const { address, close } = await startServer({
      host: "127.0.0.1",
      port: 0,
      respond,
      onError: console.error,
    });
    later(close);
    const client = createSocket("udp4");
    later(() => client.close());
    for (const size of [1024, 1036]) client.send(sized(size).packet, address.port, "127.0.0.1");
    expect((await once(client, "message"))[0]).toHaveLength(1036);
  });

  it("drops a connection that sends no frame", async ({ expect }) => {
    const { socket, closed } = await open(await start());
    socket.write(Buffer.concat([requestIn(WIRES.google).packet, sized(1024).packet]));
    expect(await closed).toEqual([]);
  });

  it("drops a connection that only trickles", async ({ expect }) => {
    const { socket, closed } = await open(await start());
    const bytes = [...sized(1024).packet];
    const trickle = setInterval(() => socket.write(Buffer.from(bytes.splice(0, 1))), 200);
    expect(await closed).toEqual([]);
    clearInterval(trickle);
  });

  it("lets the oldest of 256 connections make way for a new one", async ({ expect }) => {
    const port = await start();
    const idle = [];
    for (let count = 0; count < 256; count++) idle.push(await open(port));
    const newest = await open(port);
    await idle[0].closed;
    for (const { socket } of [newest, idle[255]]) socket.end(sized(1024).packet);
    expect([(await newest.closed).length, (await idle[255].closed).length]).toEqual([1, 1]);
  });
});
