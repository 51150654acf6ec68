// A web server on loopback for `except_url`, and a proxy to put before it.
import { createHash } from "node:crypto";
import { once } from "node:events";
import * as http from "node:http";
import * as https from "node:https";
import { connect } from "node:net";
import { authority, credentials } from "./certificates.ts";
import { later } from "./cleanup.ts";

interface Options {
  /** `true` for an authority of its own, whose certificate is then `ca`; or a `key` and a `cert`. */
  tls?: boolean | object;
  /** One of this machine's own. */
  address?: string;
}

async function listen({ tls, address = "127.0.0.1" }: Options) {
  const root = tls === true ? await authority() : undefined;
  const listener = tls
    ? https.createServer(root ? await credentials(root, { names: ["localhost", address] }) : tls)
    : http.createServer();
  listener.on("connection", (socket) => later(() => socket.destroy()));
  await once(listener.listen(0, address), "listening");
  later(() => listener.close());
  const { port } = listener.address();
  return { listener, port, ca: root?.pem, origin: `${tls ? "https" : "http"}://${address}:${port}` };
}

/** Text or bytes go out as they are, and other values as JSON, with an ETag. A function answers by itself. */
type Content = string | Uint8Array | object | http.RequestListener;

function answer(content: Content, request: http.IncomingMessage, response: http.ServerResponse) {
  if (typeof content === "function") return content(request, response);
  const body =
    typeof content === "string" || content instanceof Uint8Array ? content : JSON.stringify(content);
  const etag = `"${createHash("sha1").update(body).digest("hex")}"`;
  response.writeHead(request.headers["if-none-match"] === etag ? 304 : 200, { etag }).end(body);
}

export async function calendarServer(first: Content = [], options: Options = {}) {
  const { listener, ...where } = await listen(options);
  const requests: http.IncomingMessage[] = [];
  let content = first;
  listener.on("request", (request, response) => {
    requests.push(request);
    answer(content, request, response);
  });
  const serve = (next: Content) => {
    content = next;
  };
  return { ...where, host: `127.0.0.1:${where.port}`, url: `${where.origin}/calendar`, requests, serve };
}

/** It resolves every name to loopback. `seen` has the target and the credentials of each request. */
export async function proxyServer({ status = 200, ...options }: Options & { status?: number } = {}) {
  const { listener, ...where } = await listen(options);
  const seen: [string, string][] = [];
  const note = ({ url, headers }) =>
    seen.push([url, Buffer.from(headers["proxy-authorization"]?.slice(6) ?? "", "base64").toString()]);
  listener.on("connect", (request, client) => {
    note(request);
    client.on("error", () => {}).write(`HTTP/1.1 ${status} Words of its own\r\n\r\n`);
    if (status === 200)
      client.pipe(connect(Number(request.url.split(":")[1]), "127.0.0.1").on("error", () => {})).pipe(client);
  });
  listener.on("request", (request, response) => {
    note(request);
    if (status !== 200) return response.writeHead(status).end();
    const { port, pathname, search } = new URL(request.url);
    http.get({ host: "127.0.0.1", port, path: pathname + search, headers: request.headers }, (reply) =>
      reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
    );
  });
  return { ...where, address: `localhost:${where.port}`, seen };
}

export const reply =
  (status, headers = {}, body = "") =>
  (_, response) =>
    response.writeHead(status, headers).end(body);
export const redirect = (location, status = 302) => reply(status, { location });

/** Sends exactly these bytes, and hangs up. */
export const rawReply =
  (bytes: string) =>
  ({ socket }) =>
    socket.end(bytes);
