import type { Socket } from "node:net";
import { Fault, orFault } from "../roughtime/fault.ts";
import { packetSplitter } from "../roughtime/frame.ts";
import type { Submit } from "./queue.ts";

const MAX_CONNECTIONS = 256;
const MAX_IDLE_MS = 10_000;

interface Connections {
  readonly accept: (socket: Socket) => void;
  readonly closeAll: () => void;
}

function serveConnection(socket: Socket, submit: Submit): void {
  const split = packetSplitter();
  // Only an answered request counts as activity, so a trickle of bytes cannot hold a connection.
  const idle = setTimeout(() => socket.destroy(), MAX_IDLE_MS);
  let unanswered = 0;

  /** Reading waits for the replies to leave, which bounds what a client that never reads can pile up. */
  const proceed = (): void => {
    if (unanswered > 0 || socket.writableNeedDrain) socket.pause();
    else if (socket.readableEnded) socket.end();
    else socket.resume();
  };
  const answer = (reply: Uint8Array | undefined): void => {
    unanswered--;
    if (reply !== undefined && socket.writable) {
      socket.write(reply);
      idle.refresh();
    }
    proceed();
  };

  socket.on("data", (chunk) => {
    const packets = orFault(() => [...split(chunk)]);
    if (packets instanceof Fault) return void socket.destroy();
    unanswered += packets.length;
    for (const packet of packets) submit(packet, answer);
    proceed();
  });
  socket.on("drain", proceed);
  socket.on("end", proceed);
  socket.on("error", () => socket.destroy());
  socket.on("close", () => clearTimeout(idle));
}

export function createConnections(submit: Submit): Connections {
  const open = new Set<Socket>();
  return {
    accept: (socket) => {
      // The oldest makes way, so that idle connections cannot lock clients out.
      const [oldest] = open;
      if (oldest !== undefined && open.size >= MAX_CONNECTIONS) {
        open.delete(oldest);
        oldest.destroy();
      }
      open.add(socket);
      socket.on("close", () => open.delete(socket));
      serveConnection(socket, submit);
    },
    closeAll: () => {
      for (const socket of open) socket.destroy();
    },
  };
}
