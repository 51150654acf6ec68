import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { errorCode } from "../input/failure.ts";
import { createQueue } from "./queue.ts";
import type { Responder } from "./responder.ts";
import { createConnections } from "./tcp.ts";
import { serveUdp } from "./udp.ts";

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
  tcp.on("error", onError);
  const closeTcp = (): Promise<unknown> => {
    connections.closeAll();
    return once(tcp.close(), "close");
  };
  try {
    const closeUdp = await serveUdp({ ...address, submit, onError });
    return { address, close: async () => void (await Promise.all([closeTcp(), closeUdp()])) };
  } catch (error) {
    await closeTcp();
    throw error;
  }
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
