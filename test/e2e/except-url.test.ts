// Checks with `except_url`: the built executables, against real web servers on loopback.
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { calendarServer, proxyServer, rawReply, redirect, reply } from "../support/calendar-server.ts";
import { authority, credentials } from "../support/certificates.ts";
import { scratchFile, scratchFolder } from "../support/cleanup.ts";
import { nameServer, usingDns } from "../support/dns.ts";
import { expectRefusal, preloading, run, step } from "../support/run.ts";
import { clockFrom, entriesOf, requestsTo, servers } from "../support/servers.ts";

const YESTERDAY = { time: "2041-06-03T06:00:00Z" };
const TODAY = { time: "2041-06-04T06:00:00Z" };
const FREEZE = [{ from: "2041-06-04", to: "2041-06-05", reason: "launch freeze" }];

/** A daily timer in a container of its own, at `time` on Tuesday 2041-06-04. */
async function timer(except_url, { time = "06:05:00", env = {}, ...keys } = {}) {
  const list = await servers(1, { now: clockFrom(`2041-06-04T${time}Z`) });
  const source = { cron: "0 6 * * *", except_url, roughtime_servers: entriesOf(list), ...keys };
  const options = { env: { TMPDIR: scratchFolder(), ...env } };
  return {
    source,
    list,
    folder: options.env.TMPDIR,
    check: (version = YESTERDAY) => step("check", { source, version }, options),
    attempt: (version = YESTERDAY) => run("check", { source, version }, options),
  };
}

describe("a check", () => {
  it("skips a slot that the calendar closes, and says what it read", async () => {
    const { url, host, ca } = await calendarServer(
      [...FREEZE, { date: "2041-06-04", reason: "code freze" }, { date: "2041-07-01", reason: "picnic" }],
      { tls: true },
    );
    const { output, stderr } = await (await timer({ url, match: "FREEZE" }, { ca_certs: [ca] })).check();
    expect(output).toEqual([YESTERDAY]);
    expect(stderr).toContain(
      `url   read 3 entries from the calendar at ${host}, of which 1 matches; the last ends at 2041-06-06 00:00:00 UTC\n`,
    );
    expect(stderr).toMatch(/^warning: match leaves out "code freze"/m);
    expect(stderr).toMatch(/^held .*\(launch freeze\)\nnext {2}2041-06-06 06:00/m);
    expect(stderr).not.toContain("plain http");
  });

  it("fires on a calendar without entries, after one request, and warns of plain http", async () => {
    const { url, requests } = await calendarServer([]);
    const { output, stderr } = await (await timer(url)).check();
    expect([output, requests.length]).toEqual([[YESTERDAY, TODAY], 1]);
    expect(stderr).toMatch(/^warning: the calendar at .* comes over plain http/m);
  });

  it("obeys every URL of a list, and fails if any one cannot be read", async () => {
    const [open, closed] = [await calendarServer([]), await calendarServer(FREEZE)];
    expect((await (await timer([open.url, closed.url])).check()).output).toEqual([YESTERDAY]);
    closed.serve(reply(500));
    expectRefusal(
      await (await timer([open.url, closed.url])).attempt(),
      /\(except_url\[1\]\): the reply is 500/,
    );
  });

  it("neither logs nor keeps a title row that repeats its URL", async () => {
    const { url } = await calendarServer("Exported from /calendar/k3yK3y\ndate\n2041-06-04\n");
    const { check, folder } = await timer(`${url}/k3yK3y`);
    const { stderr } = await check();
    const kept = readdirSync(folder, { recursive: true }).filter((name) => name.includes("calendar-"));
    expect(stderr).toContain("ignored the title (text that repeats a part of the request)");
    expect(kept.map((name) => readFileSync(join(folder, name), "utf8").includes("k3y"))).toEqual([false]);
  });

  it("names a faulty entry that shares a plain word with the URL's path", async () => {
    const { url } = await calendarServer("- 2041-06-04\n- 2027 freeze");
    expectRefusal(await (await timer(`${url}/freezes-2027.yml`)).attempt(), /got "2027 freeze"/);
  });

  it("warns of a copy that a cache has held back", async () => {
    const { url } = await calendarServer(reply(200, { age: "240" }, "[]"));
    expect((await (await timer(url)).check()).stderr).toMatch(/from a cache, in a copy that is 4m old/);
  });

  it("with punctual, sees a freeze that is added while it sleeps", async () => {
    const { url, serve, requests } = await calendarServer((_, response) => {
      serve(FREEZE);
      response.end("[]");
    });
    const { output, stderr } = await (await timer(url, { time: "05:59:48", punctual: true })).check();
    expect(stderr).toMatch(/this check sleeps[\s\S]*launch freeze/);
    expect([output, requests.length]).toEqual([[YESTERDAY], 2]);
  });
});

describe("the kept copy", () => {
  it("spares both kinds of server while nothing is due, and the log reads the same", async () => {
    const { url, requests } = await calendarServer(FREEZE);
    const { check, list } = await timer(url);
    await check();
    const asked = requestsTo(list);
    const { stderr } = await check();
    expect([requests.length, requestsTo(list)]).toEqual([1, asked]);
    expect(stderr).toMatch(
      /^url {3}read 1 entry .* \(fetched \S+ ago\)$[\s\S]*\(launch freeze\)\nnext {2}2041-06-06 06:00/m,
    );
  });

  it("serves the check after a new version", async () => {
    const { url, requests } = await calendarServer([]);
    const { check } = await timer(url);
    await check();
    expect([(await check(TODAY)).output, requests.length]).toEqual([[TODAY], 1]);
  });

  it("is private, and holds no part of the URL or the headers", async () => {
    const { host } = await calendarServer(FREEZE);
    const { check, folder } = await timer({
      url: `http://me:HUNTER2@${host}/HUNTER2?k=HUNTER2`,
      headers: { token: "HUNTER2" },
    });
    await check();
    const names = readdirSync(folder);
    expect(names.filter((name) => name.includes("calendar"))).toHaveLength(1);
    for (const name of names) {
      expect(name + readFileSync(join(folder, name))).not.toMatch(/HUNTER2/i);
      expect(statSync(join(folder, name)).mode & 0o077).toBe(0);
    }
  });

  it("is replaced if it is damaged", async () => {
    const { url, requests } = await calendarServer(FREEZE);
    const { check, folder } = await timer(url);
    await check();
    writeFileSync(
      join(
        folder,
        readdirSync(folder).find((name) => name.includes("calendar")),
      ),
      '{"key":',
    );
    expect([(await check()).output, requests.length]).toEqual([[YESTERDAY], 2]);
  });
});

describe("it fails closed", () => {
  const calendar =
    "BEGIN:VCALENDAR\r\nVERSION:2.0\r\nBEGIN:VEVENT\r\nUID:1\r\nDTSTART;VALUE=DATE:20410101\r\nEND:VEVENT\r\n";
  it.each([
    ["a status of 404", reply(404, {}, "[]"), "404 Not Found"],
    ["an empty body", "", "empty"],
    ["a body of spaces", " \r\n", "empty"],
    ["a login page", "<!DOCTYPE html><title>Sign in</title>", "login page"],
    ["a bare word", "Unauthorized", "the calendar at"],
    ["an error in JSON", { message: "401 Unauthorized" }, "the calendar at"],
    ["a list of errors in JSON", { errors: [], data: null }, "the calendar at"],
    ["a calendar cut short", calendar, "cut short"],
    ["a body cut short", rawReply("HTTP/1.1 200 OK\r\nContent-Length: 22\r\n\r\n2041-01-01\n"), "cut short"],
    [
      "lines that only a hang-up ends",
      rawReply("HTTP/1.0 200 OK\r\n\r\n2041-01-01\n"),
      "send Content-Length",
    ],
    ["a link to a next page", reply(200, { link: '<?page=2>; rel="next"' }, "[]"), "next page"],
    [
      "over 8 MiB unpacked",
      reply(200, { "content-encoding": "gzip" }, gzipSync(Buffer.alloc(2 ** 23 + 1, " "))),
      "over 8 MiB",
    ],
    ["over 20,000 entries", "2041-01-01\n".repeat(20_001), /20,?000/],
  ])("on %s, when a version may be due", async (_, content, words) => {
    const outcome = await (await timer((await calendarServer(content)).url)).attempt();
    expectRefusal(outcome, words);
    expect(outcome.stderr).toContain("A version may be due");
  });

  it("but takes JSON that only a hang-up ends, since JSON marks its own end", async () => {
    const { url } = await calendarServer(rawReply("HTTP/1.0 200 OK\r\n\r\n[]"));
    expect((await (await timer(url)).check()).output).toEqual([YESTERDAY, TODAY]);
  });

  it("but passes with a warning while no version can be due", async () => {
    const { output, stderr } = await (await timer((await calendarServer(reply(503))).url)).check(TODAY);
    expect(output).toEqual([TODAY]);
    expect(stderr).toMatch(/^warning: cannot fetch .* 503 .*\nNo version can be due yet/m);
  });

  it("and asks no Roughtime server again while the calendar is down, and fires once it is back", async () => {
    const { url, serve } = await calendarServer(reply(503));
    const { attempt, check, list } = await timer(url);
    await attempt();
    const asked = requestsTo(list);
    expect([(await attempt()).code, requestsTo(list)]).toEqual([1, asked]);
    serve([]);
    expect((await check()).output).toEqual([YESTERDAY, TODAY]);
  });
});

it.each([
  ["a refusal", rawReply("HTTP/1.1 403 HUNTER2\r\nContent-Length: 7\r\n\r\nHUNTER2")],
  ["a reply that is not HTTP", rawReply("HUNTER2\r\n\r\n")],
  ["a redirect to a closed port", redirect("http://you:HUNTER2@127.0.0.1:1/HUNTER2")],
  ["a page that repeats the request", ({ url }, response) => response.end(`<p>${url}</p>`)],
  ["text that repeats it", ({ url }, response) => response.end(`no such file: ${url}`)],
  [
    "lines that repeat it",
    ({ url, headers }, response) => response.end(`2041-01-01\n${url}\n${headers.token}`),
  ],
  [
    "JSON that repeats it",
    ({ url, headers }, response) => response.end(JSON.stringify({ error: url, ...headers })),
  ],
  [
    "a list that repeats it",
    ({ headers }, response) => response.end(JSON.stringify([headers.authorization])),
  ],
  ["YAML that repeats it", ({ headers }, response) => response.end(`- *${headers.token}`)],
  [
    "iCalendar that repeats it",
    ({ headers }, response) => response.end(`BEGIN:VCALENDAR\n${headers.token}\nEND:VCALENDAR`),
  ],
])("shows no secret in the log of %s", async (_, content) => {
  const { host } = await calendarServer(content);
  const except_url = { url: `http://me:HUNTER2@${host}/HUNTER2?k=HUNTER2`, headers: { token: "HUNTER2" } };
  const outcome = await (await timer(except_url, { debug: true })).attempt();
  expectRefusal(outcome, `the calendar at ${host}`);
  expect(outcome.stderr).not.toMatch(new RegExp(`HUNTER2|${btoa("me:HUNTER2")}`, "i"));
});

describe("on a worker", () => {
  const fires = async (url, env, keys = {}) =>
    expect((await (await timer(url, { env, ...keys })).check()).output).toEqual([YESTERDAY, TODAY]);

  it("it believes the roots in /etc/ssl/certs", async () => {
    const { url, ca } = await calendarServer([], { tls: true });
    expectRefusal(await (await timer(url)).attempt(), "Put the authority's certificate in ca_certs");
    const folder = join(scratchFile(ca, "company.pem"), "..");
    const mounted = preloading(`
      const fs = require("node:fs");
      for (const name of ["readdirSync", "readFileSync"]) {
        const real = fs[name];
        fs[name] = (path, ...rest) => real(path.replace?.("/etc/ssl/certs", ${JSON.stringify(folder)}) ?? path, ...rest);
      }`);
    await fires(url, mounted);
  });

  it("it believes NODE_EXTRA_CA_CERTS, and reads webcal:// as https", async () => {
    const { url, ca } = await calendarServer([], { tls: true });
    await fires(url.replace("https", "webcal"), { NODE_EXTRA_CA_CERTS: scratchFile(ca) });
  });

  it("it refuses a certificate that only the host's wrong clock takes for valid", async () => {
    const root = await authority();
    const { url } = await calendarServer([], { tls: await credentials(root, { to: "2041-06-01" }) });
    expectRefusal(await (await timer(url, { ca_certs: root.pem })).attempt(), /certificate (has )?expired/);
  });

  it("it goes through the proxy in http_proxy", async () => {
    const [{ url }, { address, seen }] = [await calendarServer([]), await proxyServer()];
    await fires(url, { http_proxy: address });
    expect(seen).toEqual([[url, ""]]);
  });

  it("it finds a name by DNS, and says so if there is none", async () => {
    const { port } = await calendarServer([]);
    const env = usingDns(
      await nameServer((name, type) => (name !== "site.test" ? null : type === "A" ? [127, 0, 0, 1] : [])),
    );
    await fires(`http://site.test:${port}/`, env);
    expectRefusal(
      await (await timer("http://gone.test/", { env })).attempt(),
      "the calendar at gone.test: name not found",
    );
  });

  it("the deadline ends a look-up that is never answered", async () => {
    const env = usingDns(await nameServer(() => undefined));
    expectRefusal(
      await (await timer("http://mute.test/", { env })).attempt(),
      "no whole reply came within 15s",
    );
  });
});

it("a get and a put without a gate never ask for the calendar", async () => {
  const { url, requests } = await calendarServer(reply(500));
  const { source } = await timer(url);
  await step("in", { source, version: TODAY });
  await step("out", { source });
  expect(requests).toEqual([]);
});
