import { expect, it } from "vitest";
import { parseSource } from "../../../src/resource/source.ts";
import { buildTimetable } from "../../../src/schedule/timetable.ts";
import { authority } from "../../support/certificates.ts";

const url = "https://me:HUNTER2@calendar.test/HUNTER2?key=HUNTER2";
const feeds = (except_url) => parseSource({ except_url }).exceptUrl;

it("takes a URL, an object, or a list of either, and names each by its host", () => {
  expect(feeds(url)).toEqual([{ name: "the calendar at calendar.test", url, headers: {}, match: undefined }]);
  expect(
    feeds([
      " webcal://a.test/x@y.ics\n",
      { URL: "http://b.test:81", headers: { "X-Key": "k\n", n: 7 }, match: "freeze" },
    ]),
  ).toEqual([
    {
      name: "the calendar at a.test (except_url[0])",
      url: "https://a.test/x@y.ics",
      headers: {},
      match: undefined,
    },
    {
      name: "the calendar at b.test:81 (except_url[1])",
      url: "http://b.test:81/",
      headers: { "x-key": "k", n: "7" },
      match: ["freeze"],
    },
  ]);
  expect(feeds(Array(8).fill(url))).toHaveLength(8);
});

it("takes ca_certs as one text or a list, with several certificates in each, however they are folded", async () => {
  const [{ pem: first }, { pem: second }] = [await authority(), await authority()];
  for (const ca_certs of [first + second, [first.replaceAll("\n", " "), second.replaceAll("\n", "\r\n  ")]])
    expect(parseSource({ ca_certs }).caCerts).toEqual([first, second]);
});

it.each([
  [{ except_url: "" }, "except_url is not one URL"],
  [{ except_url: "calendar.test/HUNTER2" }, "except_url is not one URL"],
  [{ except_url: "ftp://calendar.test/HUNTER2" }, "except_url is not one URL"],
  [{ except_url: "https://me:HUNTER2/1@calendar.test/" }, "with any password percent-encoded"],
  [{ except_url: "https://me:1#HUNTER2@calendar.test/" }, "with any password percent-encoded"],
  [{ except_url: `${url}\n${url}` }, "except_url is not one URL"],
  [{ except_url: `${url}, ${url}` }, "except_url is not one URL"],
  [{ except_url: `${url},${url}` }, "except_url is not one URL"],
  [{ except_url: [url, null] }, "except_url[1] is not one URL"],
  [{ except_url: [[url]] }, "except_url[0] is not one URL"],
  [{ except_url: [] }, "except_url is a list of 0. Write from 1 to 8"],
  [{ except_url: Array(9).fill(url) }, "except_url is a list of 9"],
  [{ except_url: { match: "x" } }, "except_url.url is not one URL"],
  [{ except_url: { url, URL: url } }, "except_url has url twice"],
  [{ except_url: { url, token: "HUNTER2" } }, 'except_url has the unknown key "token"'],
  [{ except_url: { [url]: null } }, "except_url has an unknown key"],
  [{ except_url: { url, ca_certs: [] } }, "Move it to source"],
  [{ except_url: { url, headers: "Token: HUNTER2" } }, "except_url.headers is not an object"],
  [
    { except_url: { url, headers: { "Token:HUNTER2": null } } },
    "header 1 of except_url.headers cannot be sent",
  ],
  [{ except_url: { url, headers: { a: "b", c: "HUNTER2\nX: y" } } }, "header 2 of except_url.headers"],
  [{ except_url: { url, headers: { a: "HUNTER2", A: "HUNTER2" } } }, "has a name twice"],
  [{ except_url: { url, headers: { Authorization: "HUNTER2" } } }, "both in its URL and in its headers"],
  [{ except_url: { url, match: [] } }, "except_url.match is not a word"],
  [{ except_url: { url, match: ["freeze", " "] } }, "except_url.match is not a word"],
  [{ ca_certs: "/etc/HUNTER2.pem" }, "ca_certs holds no certificate"],
  [{ ca_certs: ["-----BEGIN PRIVATE KEY-----\nHUNTER2\n-----END PRIVATE KEY-----"] }, "ca_certs[0] holds no"],
  [{ ca_certs: "-----BEGIN CERTIFICATE-----\nHUNTER2=\n-----END CERTIFICATE-----" }, "or a damaged one"],
  [{ except: url }, 'except: got "https://…"'],
  [{ except: [{ url }] }, 'unknown key "url"'],
  [{ except_holidays: url }, "except_holidays"],
])("refuses %j, and shows no secret", async (source, words) => {
  const { message } = await (async () => buildTimetable(parseSource(source).schedule))().catch(
    (error) => error,
  );
  expect(message).toContain(words);
  expect(message).not.toMatch(/HUNTER2/i);
});
