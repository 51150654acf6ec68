// A registry that answers a release's questions, and stores nothing.
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { later } from "../support/cleanup.ts";

export const BASIC = Buffer.from("ann:secret").toString("base64");

/** `manifest` gives the status of each look at the version in turn, and then 404. */
export async function mockRegistry({ auth = "none", upload = 202, manifest = [] } = {}) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    const { pathname, searchParams } = new URL(url, `http://${host}`);
    if (pathname === "/token") {
      const form = method === "POST" ? new URLSearchParams(await text(request)) : searchParams;
      const isKnown = headers.authorization === `Basic ${BASIC}` || form.get("refresh_token") === "refresh";
      const mayPush =
        isKnown && `${form.get("service")} ${form.get("scope")}` === "mock repository:ci/time:pull,push";
      return response.end(
        JSON.stringify({ [method === "POST" ? "access_token" : "token"]: mayPush ? "push" : "pull" }),
      );
    }
    if (auth === "basic" && headers.authorization !== `Basic ${BASIC}`)
      return response.writeHead(401, { "www-authenticate": 'Basic realm="mock"' }).end();
    if (auth === "token" && headers.authorization !== "Bearer push")
      return response
        .writeHead(401, { "www-authenticate": `Bearer realm="http://${host}/token",service="mock"` })
        .end();

    requests.push(`${method} ${pathname}`);
    const status = { POST: () => upload, DELETE: () => 204, HEAD: () => manifest.shift() ?? 404 }[method]();
    response
      .writeHead(status, { location: "/v2/ci/time/blobs/uploads/1", "docker-content-digest": "sha256:old" })
      .end();
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const host = `127.0.0.1:${server.address().port}`;
  const close = () => new Promise((resolve) => server.close(resolve));
  later(close);
  return { host, requests, close };
}
