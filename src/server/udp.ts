import { createSocket, type Socket } from "node:dgram";
import type { Submit } from "./queue.ts";

const MIN_REQUEST_SIZE = 1024;
const MAX_UNSENT = 1024;

/** Room for a burst to wait in the kernel while a batch is signed. The system may grant less. */
const RECEIVE_BUFFER_SIZE = 2 * 1024 * 1024;

/** A socket that answers requests once it is bound. */
export function createUdpServer(type: "udp4" | "udp6", submit: Submit): Socket {
  const socket = createSocket({ type, recvBufferSize: RECEIVE_BUFFER_SIZE });
  let open = true;
  socket.on("close", () => {
    open = false;
  });
  socket.on("message", (packet, { address, port }) => {
    // Only a forged packet comes from port 0, and `send` would throw on it.
    if (packet.length < MIN_REQUEST_SIZE || port === 0) return;
    submit(packet, (reply) => {
      if (reply === undefined || !open || socket.getSendQueueCount() >= MAX_UNSENT) return;
      // A reply that cannot be sent is a lost packet like any other, and the client will ask again.
      socket.send(reply, port, address, () => {});
    });
  });
  return socket;
}
