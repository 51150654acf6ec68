// Requests, redirects and bodies, with real servers on loopback.
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { SECOND } from "../../src/time/instant.ts";
import { calendarServer, rawReply, redirect, reply } from "../support/calendar-server.ts";
import { later } from "../support/cleanup.ts";
import { get, MIB, text } from "./support.ts";

const rawServer = async (bytes) => (await calendarServer(rawReply(bytes))).url;

describe("a request", () => {
  it("asks caches for a fresh copy, whatever the user's headers say", async () => {
    const { url, requests } = await calendarServer("body");
    await get(`${url}?a=b#c`, { headers: { "cache-control": "max-stale", accept: "text/csv" } });
    expect(requests[0].url).toBe("/calendar?a=b");
    expect(requests[0].headers).toMatchObject({
      "cache-control": "no-cache",
      pragma: "no-cache",
      accept: "text/csv",
    });
  });

  it("sends user:password@ as Basic, decoded", async () => {
    const { host, requests } = await calendarServer("body");
    await get(`http://me:p%40ss@${host}/`);
    expect(requests[0].headers.authorization).toBe(`Basic ${btoa("me:p@ss")}`);
  });

  it("is conditional on an earlier copy's ETag, and a 304 gives that copy", async () => {
    const { url, requests, serve } = await calendarServer("one");
    const earlier = await get(url);
    expect((await get(url, { earlier })).bytes).toBe(earlier.bytes);
    expect(requests[1].headers["if-none-match"]).toBe(earlier.headers.etag);
    serve("two");
    expect(await text(url, { earlier })).toBe("two");
  });

  it.each([
    ["a second before the reply", "00:00:01", true],
    ["in the second of the reply, when another edit could hide", "00:00:00", false],
  ])("for a file that was modified %s, goes by the date: %s, %s", async (_, time, isConditional) => {
    const modified = "Mon, 04 Jan 2027 00:00:00 GMT";
    const { url, requests } = await calendarServer(
      reply(200, { "last-modified": modified, date: `Mon, 04 Jan 2027 ${time} GMT` }, "x"),
    );
    await get(url, { earlier: await get(url) });
    expect(requests[1].headers["if-modified-since"]).toBe(isConditional ? modified : undefined);
  });

  it.each([201, 203, 204, 206, 300, 304, 401, 404, 429, 500, 503])(
    "fails on the status %i",
    async (status) => {
      await expect(get((await calendarServer(reply(status))).url)).rejects.toThrow(`the reply is ${status} `);
    },
  );

  it("fails on a port that is closed", () =>
    expect(get("http://127.0.0.1:1/")).rejects.toThrow("the connection was refused"));
});

describe("a redirect", () => {
  const hops = ({ url }, response) => {
    const left = Number(url.slice(1));
    response
      .writeHead(left ? [301, 302, 303, 307, 308][left % 5] : 200, { location: `/${left - 1}` })
      .end("there");
  };

  it("is followed five times, and not six", async () => {
    const { origin } = await calendarServer(hops);
    expect(await text(`${origin}/5`)).toBe("there");
    await expect(get(`${origin}/6`)).rejects.toThrow("redirects more than 5 times");
  });

  it("carries credentials within the origin, and never again once it has left", async () => {
    const home = await calendarServer();
    const away = await calendarServer(redirect(`${home.origin}/back`));
    const routes = { "/": redirect("/same"), "/same": redirect(away.url), "/back": reply(200) };
    home.serve((request, response) => routes[request.url](request, response));
    await get(`http://me:pw@${home.host}/`, { headers: { "private-token": "t" } });
    const sent = ({ headers }) => [headers.authorization, headers["private-token"]].filter(Boolean).length;
    expect([home.requests.map(sent), away.requests.map(sent)]).toEqual([[2, 2, 0], [0]]);
  });

  it("names the host that failed, and says that the credentials stayed behind", async () => {
    const away = await calendarServer(reply(401));
    const { url } = await calendarServer(redirect(`${away.url}?signature=secret`));
    await expect(get(url, { headers: { token: "t" } })).rejects.toMatchObject({
      message: `after a redirect to ${away.host}, the reply is 401 Unauthorized. Credentials and headers do not follow a redirect to another origin, so write the final URL.`,
    });
  });

  it("never leads from https to http", async () => {
    const plain = await calendarServer("body");
    const { url, ca } = await calendarServer(redirect(plain.url), { tls: true });
    await expect(get(url, { caCerts: [ca] })).rejects.toThrow("from https to plain http");
    expect(plain.requests).toEqual([]);
  });

  it.each(["ftp://127.0.0.1:1/", "http://[", ""])("is refused if it leads to %j", async (location) => {
    await expect(get((await calendarServer(redirect(location))).url)).rejects.toThrow(
      "not an http:// or https:// URL",
    );
  });

  it("to another file is not answered from the copy of the first", async () => {
    const [first, second] = [await calendarServer("same"), await calendarServer("same")];
    const { url, serve } = await calendarServer(redirect(first.url));
    const earlier = await get(url);
    serve(redirect(second.url));
    await get(url, { earlier });
    expect(second.requests[0].headers["if-none-match"]).toBeUndefined();
  });
});

describe("a body", () => {
  const packed = (bytes) => reply(200, { "content-encoding": "gzip" }, bytes);

  it("is unpacked", async () => {
    expect(await text((await calendarServer(packed(gzipSync("body")))).url)).toBe("body");
  });

  it.each([
    ["its length", "Content-Length: 9\r\n\r\nabc"],
    ["its last chunk", "Transfer-Encoding: chunked\r\n\r\n3\r\nabc\r\n"],
  ])("is cut short if it ends before %s", async (_, rest) => {
    await expect(get(await rawServer(`HTTP/1.1 200 OK\r\n${rest}`))).rejects.toThrow("cut short");
  });

  it("is cut short if its gzip ends early, at any byte", async () => {
    const whole = gzipSync("2027-01-01\n2027-01-02\n");
    const { url, serve } = await calendarServer();
    for (let size = 1; size < whole.length; size++) {
      serve(packed(whole.subarray(0, size)));
      await expect(get(url), `${size} bytes`).rejects.toThrow("cut short");
    }
  });

  it("is not surely whole if only the hang-up ends it", async () => {
    expect((await get(await rawServer("HTTP/1.0 200 OK\r\n\r\nabc"))).isSurelyWhole).toBe(false);
    expect((await get((await calendarServer("abc")).url)).isSurelyWhole).toBe(true);
  });

  it.each([
    [packed("no gzip"), "gzip data is damaged"],
    [reply(200, { "content-encoding": "br" }, "x"), "Content-Encoding that was not asked for"],
  ])("is refused in a coding that cannot be read, with $1", async (content, words) => {
    await expect(get((await calendarServer(content)).url)).rejects.toThrow(words);
  });

  it("may be as long as the limit", async () => {
    expect((await get((await calendarServer(Buffer.alloc(MIB))).url)).bytes.length).toBe(MIB);
  });

  it.each([
    ["once unpacked", packed(gzipSync(Buffer.alloc(MIB + 1)))],
    [
      "by its header alone",
      (_, response) => response.writeHead(200, { "content-length": MIB + 1 }).flushHeaders(),
    ],
    ["before it has ended", (_, response) => response.write(Buffer.alloc(MIB + 1))],
  ])("is refused if it is over the limit %s", async (_, content) => {
    await expect(get((await calendarServer(content)).url)).rejects.toThrow("over 1 MiB");
  });
});

it.each([
  ["silence", () => {}],
  [
    "a body that drips",
    (_, response) =>
      later(
        clearInterval.bind(
          null,
          setInterval(() => response.write("x"), 20),
        ),
      ),
  ],
  ["slow redirects", (...args) => setTimeout(redirect("/"), 150, ...args)],
])("one deadline ends %s, and closes the connection", async (_, content) => {
  const { url, requests } = await calendarServer(content);
  await expect(get(url, { timeout: SECOND / 2n })).rejects.toThrow("no whole reply came within 500ms");
  await expect.poll(() => requests.every(({ socket }) => socket.destroyed)).toBe(true);
});
