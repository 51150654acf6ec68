// A fresh copy of the file at a URL. The URL and the headers are secrets, so no message holds more than a host.
import type { IncomingHttpHeaders, IncomingMessage } from "node:http";
import type { Reading } from "../clock/reading.ts";
import { Failure } from "../input/failure.ts";
import { basicCredentials, describeStatus } from "../network/http.ts";
import { systemResolver } from "../network/resolver.ts";
import { formatDuration } from "../time/duration.ts";
import { after } from "../time/host.ts";
import type { Duration } from "../time/instant.ts";
import { type Body, readBody } from "./body.ts";
import { checkDates } from "./certificates.ts";
import { type Connection, type Headers, sendGet } from "./connection.ts";

const MAX_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];

/** Some hosts turn away a request that names no program. The user's headers may replace these. */
const DEFAULT_HEADERS: Headers = { "user-agent": "roughtime-resource", accept: "*/*" };
const OWN_HEADERS: Headers = { "accept-encoding": "gzip", "cache-control": "no-cache", pragma: "no-cache" };

export interface Wanted {
  readonly url: string;
  /** With their names in lower case. */
  readonly headers: Headers;
  readonly caCerts: readonly string[];
  readonly maxBytes: number;
  /** For all of it: names, redirects and the body. */
  readonly timeout: Duration;
}

export interface Download extends Body {
  /** Where the redirects led. */
  readonly url: string;
  readonly headers: IncomingHttpHeaders;
}

/** The headers that ask for no body if `earlier` is still current. */
function conditions({ headers: { etag, date = "", "last-modified": modified = "" } }: Download): Headers {
  if (etag) return { "if-none-match": etag };
  // A date counts whole seconds, so it would hide a second edit within the same one.
  return Date.parse(modified) < Date.parse(date) ? { "if-modified-since": modified } : {};
}

function withoutExtras({ origin, pathname, search }: URL): URL {
  return new URL(origin + pathname + search);
}

function redirectTarget(from: URL, { headers: { location } }: IncomingMessage): URL {
  const to = location ? URL.parse(location, from.href) : null;
  if (to === null || !/^https?:$/.test(to.protocol))
    throw new Failure("it redirects to something that is not an http:// or https:// URL.");
  if (from.protocol === "https:" && to.protocol === "http:")
    throw new Failure("it redirects from https to plain http, which anyone on the way could alter.");
  return withoutExtras(to);
}

function badStatus(status: number, lostCredentials: boolean): Failure {
  const fix = lostCredentials
    ? " Credentials and headers do not follow a redirect to another origin, so write the final URL."
    : " Check the URL and its credentials.";
  return new Failure(`the reply is ${describeStatus(status)}.${status >= 400 && status < 500 ? fix : ""}`);
}

/** `visit` hears of each URL before it is asked. */
async function follow(
  wanted: Wanted,
  earlier: Download | undefined,
  connection: Connection,
  visit: (url: URL) => void,
): Promise<Download> {
  const typed = new URL(wanted.url);
  const authorization = basicCredentials(typed);
  const credentials = { ...wanted.headers, ...(authorization && { authorization }) };
  let url = withoutExtras(typed);
  let hasLeft = false;
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    visit(url);
    hasLeft ||= url.origin !== typed.origin;
    const condition = earlier?.url === url.href ? conditions(earlier) : {};
    const headers = { ...DEFAULT_HEADERS, ...(!hasLeft && credentials), ...OWN_HEADERS, ...condition };
    const reply = await sendGet(url, headers, connection);
    const { statusCode: status = 0 } = reply;
    if (status === 200)
      return { ...(await readBody(reply, wanted.maxBytes)), url: url.href, headers: reply.headers };
    reply.destroy();
    if (status === 304 && earlier && Object.keys(condition).length > 0)
      return { ...earlier, headers: { ...earlier.headers, age: reply.headers.age } };
    if (!REDIRECTS.includes(status)) throw badStatus(status, hasLeft && Object.keys(credentials).length > 0);
    url = redirectTarget(url, reply);
  }
  throw new Failure(`it redirects more than ${MAX_REDIRECTS} times. Write the final URL.`);
}

/**
 * With `earlier`, the request is conditional, and a 304 gives those bytes again. `reading` is the verified time.
 * A `Failure` has words that can follow "cannot fetch this:". No socket, timer or look-up is left behind.
 */
export async function download(wanted: Wanted, reading: Reading, earlier?: Download): Promise<Download> {
  const { caCerts, timeout } = wanted;
  const stop = new AbortController();
  const resolver = systemResolver();
  const connection: Connection = {
    resolver,
    caCerts,
    reading,
    signal: stop.signal,
    checkChain: (leaf) => checkDates(leaf, reading),
  };
  let timer: NodeJS.Timeout | undefined;
  const deadline = new Promise<never>((_, reject) => {
    const late = `no whole reply came within ${formatDuration(timeout)}. Check that the worker may reach this host.`;
    timer = after(timeout, () => reject(new Failure(late)));
  });
  const hosts: string[] = [];
  try {
    return await Promise.race([
      follow(wanted, earlier, connection, ({ host }) => hosts.push(host)),
      deadline,
    ]);
  } catch (error) {
    if (!(error instanceof Failure) || hosts.at(-1) === hosts[0]) throw error;
    throw new Failure(`after a redirect to ${hosts.at(-1)}, ${error.message}`);
  } finally {
    clearTimeout(timer);
    stop.abort();
    resolver.close();
  }
}
