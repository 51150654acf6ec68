// The starts that a rule gives. The library sees wall-clock times as UTC, and our own zone rules then place them.
// ical.js parses the file, but its own iterator can only walk from the first start, and may never return.
import { RRuleTemporal } from "rrule-temporal";
import { Failure } from "../../input/failure.ts";
import { quote } from "../../input/words.ts";
import { END_OF_TIME } from "../../time/instant.ts";
import { type Rule, type WallSeconds, wholeSeconds } from "./event.ts";

export const LAST_SECOND: WallSeconds = wholeSeconds(END_OF_TIME) - 1;

export interface Recurrence {
  /** The first start that is later than `wall`. */
  readonly after: (wall: WallSeconds) => WallSeconds | undefined;
  /** The last start that is no later than `wall`. */
  readonly upTo: (wall: WallSeconds) => WallSeconds | undefined;
}

export function buildRecurrence({ start, text, last = LAST_SECOND }: Rule): Recurrence {
  const toDate = (wall: WallSeconds): Date => new Date(wall * 1000);
  const rruleString = `DTSTART:${toDate(start)
    .toISOString()
    .replace(/[-:]|\.000/g, "")}\nRRULE:${text}`;
  let built: RRuleTemporal | undefined;
  const search = (
    find: (rule: RRuleTemporal) => { epochMilliseconds: number } | null,
  ): WallSeconds | undefined => {
    try {
      built ??= new RRuleTemporal({ rruleString });
      const found = find(built);
      return found === null ? undefined : found.epochMilliseconds / 1000;
    } catch {
      // The library gives up after 10,000 periods. That must never pass for the rule's end.
      throw new Failure(
        `The rule ${quote(text)} is too dense to search, or gives no date. Correct it, or write a simpler one.`,
      );
    }
  };
  return {
    after: (wall) => {
      const next = wall < last ? search((rule) => rule.next(toDate(Math.max(wall, start - 1)))) : undefined;
      return next !== undefined && next <= last ? next : undefined;
    },
    upTo: (wall) =>
      wall < start ? undefined : search((rule) => rule.previous(toDate(Math.min(wall, last)), true)),
  };
}
