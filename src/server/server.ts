import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { errorCode } from "../input/failure.ts";
import { createQueue } from "./queue.ts";
import type { Responder } from "./responder.ts";
import { createConnections } from "./tcp.ts";
import { createUdpServer } from "./udp.ts";

/** Port 0 gives a port that is free for TCP, which may still be taken for UDP. */
const MAX_PORT_PICKS = 10;

interface ServerOptions {
  readonly host: string;
  /** 0 picks a free one. */
  readonly port: number;
  readonly respond: Responder;
  /** Hears of faults that the server outlives. */
  readonly onError: (error: unknown) => void;
}

interface RunningServer {
  readonly address: AddressInfo;
  readonly close: () => Promise<void>;
}

async function listen({ host, port, respond, onError }: ServerOptions): Promise<RunningServer> {
  const submit = createQueue(respond, onError);
  const connections = createConnections(submit);
  const tcp = createServer({ allowHalfOpen: true, noDelay: true }, connections.accept);
  await once(tcp.listen(port, host), "listening");
  const address = tcp.address() as AddressInfo;
  const udp = createUdpServer(address.family === "IPv6" ? "udp6" : "udp4", submit);

  const close = async (): Promise<void> => {
    const closed = Promise.all([once(tcp.close(), "close"), once(udp.close(), "close")]);
    connections.closeAll();
    await closed;
  };
  try {
    await once(udp.bind(address.port, address.address), "listening");
  } catch (error) {
    await close();
    throw error;
  }
  tcp.on("error", onError);
  udp.on("error", onError);
  return { address, close };
}

/** Serves on one port, over UDP and TCP. */
export async function startServer(options: ServerOptions): Promise<RunningServer> {
  for (let pick = 1; ; pick++) {
    try {
      return await listen(options);
    } catch (error) {
      if (options.port !== 0 || errorCode(error) !== "EADDRINUSE" || pick === MAX_PORT_PICKS) throw error;
    }
  }
}
