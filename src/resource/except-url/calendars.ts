// The calendars of `except_url`, as they stand now. It fails closed: no fault is ever read as "no freezes".
import type { Zone } from "luxon";
import { type AppliedCalendar, applyCalendar } from "../../calendar/apply-calendar.ts";
import { MAX_CALENDAR_BYTES } from "../../calendar/calendar.ts";
import type { Description } from "../../calendar/describe.ts";
import { readCalendar } from "../../calendar/read-calendar.ts";
import { advance, type Reading } from "../../clock/reading.ts";
import { Failure } from "../../input/failure.ts";
import type { ClosureList } from "../../schedule/closed/closures.ts";
import { formatDuration } from "../../time/duration.ts";
import { tick } from "../../time/host.ts";
import { type Duration, SECOND } from "../../time/instant.ts";
import { type Download, download } from "../../web/download.ts";
import type { Source } from "../source.ts";
import type { Feed } from "./keys.ts";
import { hideSecrets } from "./secrets.ts";

const TIMEOUT: Duration = 15n * SECOND;

/** A cache that hands out a copy older than this has ignored our request for a fresh one. */
const MAX_CACHE_SECONDS = 10;

/** iCalendar and JSON mark their own ends, so their readers notice a cut. A list of lines does not. */
const SELF_CLOSING = /^\s*(BEGIN:VCALENDAR|[[{])/i;
const NEXT_PAGE = /;\s*rel\s*=\s*("[^"]*)?\bnext\b/i;

export interface Copy {
  /** Of all the URLs. */
  readonly closures: ClosureList;
  /** What was read: a line for each URL. */
  readonly lines: readonly string[];
  readonly warnings: readonly string[];
}

export interface Calendars {
  /**
   * Asks every URL, conditionally after the first time, or throws a `Failure` with the code `no-calendar`.
   * `reading` may be old: it is carried forward, and dates the certificates and the report.
   */
  readonly fetch: (reading: Reading) => Promise<Copy>;
}

interface Fetched extends Description {
  readonly reply: Download;
  readonly calendar: AppliedCalendar;
}

function refuseIncomplete({ bytes, isSurelyWhole, headers }: Download): void {
  if (NEXT_PAGE.test(String(headers.link)) || headers["x-next-page"])
    throw new Failure(
      "the reply links to a next page, whose entries would be missed. Ask for all in one page.",
    );
  if (!isSurelyWhole && bytes.length > 0 && !SELF_CLOSING.test(bytes.toString("utf8", 0, 1024))) {
    throw new Failure(
      "the reply does not say how long it is, so it may have been cut short. Have the server send Content-Length.",
    );
  }
}

function transportWarnings({ name, url }: Feed, reply: Download): string[] {
  const age = /^\d{1,10}$/.test(reply.headers.age ?? "") ? Number(reply.headers.age) : 0;
  const plain = `${name} comes over plain http, so anyone on the way can read its URL and lift its freezes. Use https.`;
  const stale = `${name} came from a cache, in a copy that is ${formatDuration(BigInt(age) * SECOND)} old, so a later edit may be missing.`;
  return [...(url.startsWith("http:") ? [plain] : []), ...(age > MAX_CACHE_SECONDS ? [stale] : [])];
}

/** Waits for all, so that no request outlives the call, and names every URL that failed. */
async function allOrFailure(attempts: readonly Promise<Fetched>[]): Promise<Fetched[]> {
  const results = await Promise.allSettled(attempts);
  const messages = results.flatMap((result) => {
    if (result.status === "fulfilled") return [];
    if (result.reason instanceof Failure) return [result.reason.message];
    throw result.reason;
  });
  if (messages.length > 0) throw new Failure(messages.join("\n"), "no-calendar");
  return Promise.all(attempts);
}

/** `zone` is that of whole days, and of times that name no other. */
export function webCalendars(
  { exceptUrl: feeds = [], caCerts }: Pick<Source, "exceptUrl" | "caCerts">,
  zone: Zone,
): Calendars {
  let last: readonly Fetched[] = [];

  const request = async (feed: Feed, reading: Reading, earlier?: Download): Promise<Download> => {
    try {
      const wanted = { ...feed, caCerts, maxBytes: MAX_CALENDAR_BYTES, timeout: TIMEOUT };
      const reply = await download(wanted, reading, earlier);
      refuseIncomplete(reply);
      return reply;
    } catch (error) {
      throw error instanceof Failure ? new Failure(`cannot fetch ${feed.name}: ${error.message}`) : error;
    }
  };

  const parse = async ({ name, match }: Feed, { bytes }: Download): Promise<AppliedCalendar> =>
    // A copy, since decoding may swap the bytes in place.
    applyCalendar(await readCalendar(Buffer.from(bytes), { name, isFetched: true }), { name, zone, match });

  const fetchOne = async (feed: Feed, reading: Reading, earlier?: Fetched): Promise<Fetched> => {
    const reply = await request(feed, reading, earlier?.reply);
    try {
      const calendar = earlier?.reply.bytes.equals(reply.bytes) ? earlier.calendar : await parse(feed, reply);
      const { summary, warnings } = calendar.describe(advance(reading, tick()).estimate);
      return {
        reply,
        calendar,
        summary: hideSecrets(summary, feed),
        warnings: [...transportWarnings(feed, reply), ...warnings],
      };
    } catch (error) {
      throw error instanceof Failure ? new Failure(hideSecrets(error.message, feed)) : error;
    }
  };

  return {
    fetch: async (reading) => {
      last = await allOrFailure(feeds.map((feed, index) => fetchOne(feed, reading, last[index])));
      return {
        closures: last.flatMap(({ calendar }) => calendar.closures),
        lines: last.map(({ summary }) => summary),
        warnings: last.flatMap(({ warnings }) => warnings),
      };
    },
  };
}
