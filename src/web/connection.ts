// One request for a URL: directly, or through the proxy that the environment names.
import { once } from "node:events";
import type { ClientRequest, IncomingMessage } from "node:http";
import type { Socket } from "node:net";
import type { Reading } from "../clock/reading.ts";
import { errorCode, Failure } from "../input/failure.ts";
import { type Dialer, describeStatus, requestTo, urlAddress } from "../network/http.ts";
import { proxyApplies, proxyHeaders, proxyUrl, requestTunnel } from "../network/proxy.ts";
import { Fault } from "../roughtime/fault.ts";
import { explainHandshake } from "./certificates.ts";

export type Headers = Readonly<Record<string, string>>;

export interface Connection extends Dialer {
  /** The verified time. */
  readonly reading: Reading;
}

const REACH_FIX = "Check the address, and that the worker may reach it.";
const CAUSES: Readonly<Record<string, string>> = {
  ECONNREFUSED: `the connection was refused. ${REACH_FIX}`,
  EHOSTUNREACH: `there is no route to the host. ${REACH_FIX}`,
  ENETUNREACH: `there is no route to the host. ${REACH_FIX}`,
  ETIMEDOUT: `the connection timed out. ${REACH_FIX}`,
  ECONNRESET: "the connection was closed before a reply came.",
  EPROTO: "the TLS handshake failed. Check that this port speaks https.",
};

/** Node's own messages are left out, since some of them quote what was sent. */
function explain(error: unknown, reading: Reading): string {
  if (error instanceof Failure) return error.message;
  if (error instanceof Fault) return `${error.message}. Check the name, and the worker's DNS.`;
  const code = errorCode(error) ?? "an unknown fault";
  if (code.startsWith("HPE_")) return `the reply is not valid HTTP (${code}).`;
  return CAUSES[code] ?? explainHandshake(code, reading) ?? `the connection failed with ${code}.`;
}

/** `proxy` is the machine that takes the connection, where that is not the URL's own host. */
async function answerTo(
  request: ClientRequest,
  event: "response" | "connect",
  { reading }: Connection,
  proxy?: URL,
): Promise<[IncomingMessage, Socket]> {
  // An error after the answer reaches whoever reads the body.
  request.on("error", () => {});
  try {
    return (await once(request, event)) as [IncomingMessage, Socket];
  } catch (error) {
    throw new Failure(`${proxy ? `cannot use the proxy at ${proxy.host}: ` : ""}${explain(error, reading)}`);
  }
}

/** tinyproxy answers a wrong password with 401. */
function proxyRefusal(proxy: URL, status: number, variable: string): Failure {
  const fix =
    status === 407 || status === 401
      ? `Write its credentials in ${variable} as http://USER:PASSWORD@HOST:PORT, percent-encoded.`
      : "Have the proxy allow this host, or list the host in no_proxy.";
  return new Failure(`the proxy at ${proxy.host} refused with ${describeStatus(status)}. ${fix}`);
}

/** Gives the reply with its body unread. `url` has neither credentials nor a fragment. */
export async function sendGet(url: URL, headers: Headers, connection: Connection): Promise<IncomingMessage> {
  const get = async (over: { socket?: Socket } = {}): Promise<IncomingMessage> => {
    const request = requestTo(url, { path: url.pathname + url.search, headers, ...over }, connection);
    return (await answerTo(request, "response", connection))[0];
  };
  const variable = url.protocol === "https:" ? "https_proxy" : "http_proxy";
  if (!proxyApplies(variable, urlAddress(url))) return get();
  const proxy = proxyUrl(variable);
  if (proxy instanceof Fault) throw new Failure(`${proxy.message}. Correct it on the worker.`);

  if (variable === "http_proxy") {
    const options = { path: url.href, headers: { ...headers, ...proxyHeaders(proxy, url.host) } };
    const [reply] = await answerTo(requestTo(proxy, options, connection), "response", connection, proxy);
    if (reply.statusCode === 407) throw proxyRefusal(proxy, reply.statusCode, variable);
    return reply;
  }
  const tunnel = requestTunnel(proxy, urlAddress(url), connection);
  const [{ statusCode = 0 }, socket] = await answerTo(tunnel, "connect", connection, proxy);
  // The socket has left its request, and the request's signal with it.
  connection.signal?.addEventListener("abort", () => socket.destroy());
  socket.on("error", () => {});
  if (statusCode < 200 || statusCode >= 300) throw proxyRefusal(proxy, statusCode, variable);
  return get({ socket });
}
