// The keys `except_url` and `ca_certs`. Their values may be secrets, so no complaint quotes one.

import { Failure } from "../../input/failure.ts";
import { isMapping } from "../../input/schema.ts";
import { quote, tidy } from "../../input/words.ts";
import { pemCertificates } from "../../network/roots.ts";

/** One calendar on the web. */
export interface Feed {
  /** What messages call it: "the calendar at example.com". Nothing else of the URL or the headers may be shown. */
  readonly name: string;
  readonly url: string;
  /** With their names in lower case. */
  readonly headers: Readonly<Record<string, string>>;
  readonly match: readonly string[] | undefined;
}

const MAX_FEEDS = 8;
const FEED_KEYS = ["url", "headers", "match"];
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const HEADER_VALUE = /^[\t -~]+$/;

/** One value or a list of them, each with the name that a complaint gives it. */
function oneOrMore(value: unknown, key: string): [unknown, string][] {
  return Array.isArray(value) ? value.map((item, index) => [item, `${key}[${index}]`]) : [[value, key]];
}

function parseUrl(value: unknown, place: string): URL {
  const text = typeof value === "string" ? value.trim().replace(/^webcals?:/i, "https:") : "";
  // A line break, a space or a comma may join two URLs, and an "@" after "#" ends a password that was cut short.
  const url = /^https?:\/\/[^\r\n]+$/i.test(text) && !/[ ,]\w+:\/\/|#.*@/.test(text) ? URL.parse(text) : null;
  if (url !== null) return url;
  throw new Failure(
    `${place} is not one URL that starts with https://, webcal:// or http://. Write one such as "https://example.com/freezes.ics", with any password percent-encoded. The value is not shown, since it may be a secret.`,
  );
}

function parseHeaders(value: unknown, place: string): Feed["headers"] {
  if (!isMapping(value)) throw new Failure(`${place} is not an object. Write { PRIVATE-TOKEN: ((token)) }.`);
  const headers = Object.entries(value).map(([name, typed], index): [string, string] => {
    // A secret that was read from a file often ends in a line break.
    const text = typeof typed === "string" || typeof typed === "number" ? String(typed).trim() : "";
    if (HEADER_NAME.test(name) && HEADER_VALUE.test(text)) return [name.toLowerCase(), text];
    throw new Failure(
      `header ${index + 1} of ${place} cannot be sent. Write a name without spaces or colons, and a value of one line of ASCII text.`,
    );
  });
  const byName = Object.fromEntries(headers);
  if (Object.keys(byName).length < headers.length) throw new Failure(`${place} has a name twice. Keep one.`);
  return byName;
}

function parseMatch(value: unknown, place: string): string[] {
  const words = [value].flat().map((word) => (typeof word === "string" ? tidy(word) : ""));
  if (words.length > 0 && !words.includes("")) return words;
  throw new Failure(
    `${place} is not a word or a list of words. Write one such as [freeze, stabilization], or leave it out to take every entry.`,
  );
}

function feedFields(entry: Record<string, unknown>, place: string): Record<string, unknown> {
  const fields: Record<string, unknown> = {};
  for (const [typed, value] of Object.entries(entry)) {
    const key = typed.toLowerCase();
    if (!FEED_KEYS.includes(key)) {
      const which = /^[A-Za-z_-]{1,20}$/.test(typed) ? `the unknown key ${quote(typed)}` : "an unknown key";
      const fix = key === "ca_certs" ? "Move it to source." : "Write url, with or without headers and match.";
      throw new Failure(`${place} has ${which}. ${fix}`);
    }
    if (key in fields) throw new Failure(`${place} has ${key} twice. Keep one.`);
    fields[key] = value ?? undefined;
  }
  return fields;
}

function parseFeed(entry: unknown, place: string, isAlone: boolean): Feed {
  const fields = isMapping(entry) ? feedFields(entry, place) : { url: entry };
  const url = parseUrl(fields.url, isMapping(entry) ? `${place}.url` : place);
  const headers = parseHeaders(fields.headers ?? {}, `${place}.headers`);
  if (headers.authorization !== undefined && url.username + url.password !== "")
    throw new Failure(`${place} has credentials both in its URL and in its headers. Keep one of the two.`);
  return {
    name: `the calendar at ${url.host}${isAlone ? "" : ` (${place})`}`,
    url: url.href,
    headers,
    match: fields.match === undefined ? undefined : parseMatch(fields.match, `${place}.match`),
  };
}

export function parseExceptUrl(value: unknown): Feed[] {
  const entries = oneOrMore(value, "except_url");
  if (entries.length === 0 || entries.length > MAX_FEEDS)
    throw new Failure(`except_url is a list of ${entries.length}. Write from 1 to ${MAX_FEEDS} URLs.`);
  return entries.map(([entry, place]) => parseFeed(entry, place, entries.length === 1));
}

/** TLS would pass over a damaged one in silence. */
function isCertificate(pem: string): boolean {
  try {
    return Boolean(new (process.getBuiltinModule("node:crypto").X509Certificate)(pem));
  } catch {
    return false;
  }
}

export function parseCaCerts(value: unknown): string[] {
  return oneOrMore(value, "ca_certs").flatMap(([text, place]) => {
    const certificates = typeof text === "string" ? pemCertificates(text) : [];
    if (certificates.length > 0 && certificates.every(isCertificate)) return certificates;
    throw new Failure(
      `${place} holds no certificate in PEM, or a damaged one. Give the whole text, from -----BEGIN CERTIFICATE----- to -----END CERTIFICATE-----.`,
    );
  });
}
