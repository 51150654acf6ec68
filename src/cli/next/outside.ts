// The closed time that comes from outside a source: the calendars of `except_url`, and those of `--except-file`.
import type { CalendarFile } from "../../calendar/calendar-file.ts";
import type { Reading } from "../../clock/reading.ts";
import { Failure } from "../../input/failure.ts";
import { partitionKeys } from "../../input/keys.ts";
import { isMapping } from "../../input/schema.ts";
import { quote } from "../../input/words.ts";
import { log } from "../../output/log.ts";
import { EXIT } from "../../output/result.ts";
import { variablesIn } from "../../pipeline/template/tags.ts";
import type { Timer } from "../../pipeline/timers.ts";
import type { Copy } from "../../resource/except-url/calendars.ts";
import { type Feed, parseExceptUrl } from "../../resource/except-url/keys.ts";
import type { Source } from "../../resource/source.ts";
import { THIS_WORKER } from "../../resource/worker.ts";
import type { ClosureList } from "../../schedule/closed/closures.ts";
import { about, LEFT_OUT, type Subject } from "./view.ts";

export interface Outside {
  readonly closures: ClosureList;
  /** A line for each calendar that is left out. */
  readonly notes: readonly string[];
}

/** What dates a server's certificate. It may ask the source's servers. */
export type Clock = (source: Source) => Promise<Reading>;

export type OutsideReader = (subject: Omit<Subject, "closures">) => Promise<Outside>;

/** The URLs that no variable hides. A note never names the variable, which may be a part of a password. */
function visibleFeeds(
  { source: typed }: Timer,
  { exceptUrl = [] }: Source,
  hidden: readonly string[],
): { feeds: readonly Feed[]; notes: string[] } {
  const value = isMapping(typed) ? partitionKeys(typed, ["except_url"]).known.except_url : undefined;
  if (value === undefined || value === null) return { feeds: [], notes: [] };
  if (hidden.includes("ca_certs"))
    return { feeds: [], notes: [`${LEFT_OUT}: except_url, since a variable hides ca_certs`] };
  if (!hidden.includes("except_url")) return { feeds: exceptUrl, notes: [] };
  const entries: unknown[] = [value].flat();
  const isHidden = (entry: unknown): boolean => variablesIn(entry).length > 0;
  const note = (index: number): string =>
    `${LEFT_OUT}: except_url${entries.length > 1 ? `[${index}]` : ""}, since a variable hides it. Pass a copy of its calendar with --except-file`;
  return {
    feeds: entries.filter((entry) => !isHidden(entry)).flatMap(parseExceptUrl),
    notes: entries.flatMap((entry, index) => (isHidden(entry) ? [note(index)] : [])),
  };
}

/** Timers that share a URL and a zone share one request. */
function sharedFetcher(clock: Clock): (feed: Feed, source: Source) => Promise<Copy> {
  const copies = new Map<string, Promise<Copy>>();
  const fetchCopy = async (feed: Feed, source: Source): Promise<Copy> => {
    const calendars = await THIS_WORKER.calendars({ ...source, exceptUrl: [feed] }, source.schedule.zone);
    return calendars.fetch(await clock(source));
  };
  return (feed, source) => {
    const key = JSON.stringify([feed, source.caCerts, source.schedule.zone.name]);
    const copy = copies.get(key) ?? fetchCopy(feed, source);
    copies.set(key, copy);
    return copy;
  };
}

/** Reads the files now, so that a fault in one stops the command. It logs what each calendar holds. */
export async function buildOutsideReader(paths: readonly string[], clock: Clock): Promise<OutsideReader> {
  const files: CalendarFile[] = [];
  for (const path of paths)
    files.push(await (await import("../../calendar/calendar-file.ts")).readCalendarFile(path, quote(path)));
  const fetchCopy = sharedFetcher(clock);

  return async ({ timer, source, hidden, start }) => {
    const { feeds, notes } = visibleFeeds(timer, source, hidden);
    const lists: ClosureList[] = [];
    const tell = (label: "url" | "file", lines: readonly string[], warnings: readonly string[]): void => {
      for (const line of lines) log(label, about(timer.name, line));
      for (const warning of warnings) log("warning", about(timer.name, warning));
    };
    for (const feed of feeds) {
      try {
        const { closures, lines, warnings } = await fetchCopy(feed, source);
        tell("url", lines, warnings);
        lists.push(closures);
      } catch (error) {
        if (!(error instanceof Failure) || error.code !== "no-calendar") throw error;
        // The rest is still worth seeing, but a script must not take it for the whole.
        log("error", about(timer.name, error.message));
        process.exitCode = EXIT.failed;
        notes.push(`${LEFT_OUT}: ${feed.name}, which cannot be read`);
      }
    }
    for (const file of files) {
      const { closures, describe } = await file.applyIn(source.schedule.zone);
      const { summary, warnings } = describe(await start());
      tell("file", [summary], warnings);
      lists.push(closures);
    }
    return { closures: lists.flat(), notes };
  };
}
