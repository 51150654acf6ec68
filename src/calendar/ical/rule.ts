// Checks an `RRULE`, and finds where it ends.
import ICAL from "ical.js";
import { Failure, reasonOf } from "../../input/failure.ts";
import { printable, quote } from "../../input/words.ts";
import { DAY_SECONDS, type Rule, type WallSeconds } from "./event.ts";
import { buildRecurrence, LAST_SECOND } from "./recurrence.ts";

const KNOWN_PART =
  /^(?:FREQ=|WKST=|UNTIL=|(?:INTERVAL|COUNT)=0*[1-9]\d*$|BY(?:SECOND|MINUTE|HOUR|DAY)=|BY(?:MONTHDAY|YEARDAY|WEEKNO|MONTH|SETPOS)=(?:[+-]?0*[1-9]\d*(?:,|$))+$)/;
const WITHIN_HOUR = /FREQ=(MINUTELY|SECONDLY)|BY(MINUTE|SECOND)=\d+,/;

/** A search for open time steps over each start, so a rule may be dense only if it is also short. */
const MAX_STARTS_A_DAY = 24;
const MAX_DENSE_STARTS = 1000;

function splitIntoParts(typed: string): string[] {
  const parts = typed.toUpperCase().replace(/\s/g, "").split(";").filter(Boolean);
  const unknown = parts.find((part) => !KNOWN_PART.test(part));
  if (unknown !== undefined)
    throw new Failure(
      `Its RRULE has the part ${quote(unknown)}, which is not understood. Correct or remove it.`,
    );
  const names = new Set(parts.map((part) => part.split("=")[0]));
  if (!names.has("FREQ") || names.size < parts.length)
    throw new Failure(`Its RRULE ${quote(typed)} has no FREQ, or has a part twice. Correct it.`);
  return parts;
}

function refuseInvalid(text: string): void {
  try {
    ICAL.Recur.fromString(text);
  } catch (error) {
    throw new Failure(`Its RRULE ${quote(text)} is not valid: ${printable(reasonOf(error))}. Correct it.`);
  }
}

function refuseDense(rule: Rule): void {
  const { after } = buildRecurrence(rule);
  const starts: WallSeconds[] = [];
  for (let start = after(rule.start - 1); start !== undefined; start = after(start))
    if (starts.push(start) > MAX_DENSE_STARTS) break;
  const fillsDay = (start: WallSeconds, index: number): boolean =>
    (starts[index + MAX_STARTS_A_DAY] ?? Infinity) - start < DAY_SECONDS;
  if (starts.length > MAX_DENSE_STARTS && starts.some(fillsDay)) {
    throw new Failure(
      `The rule ${quote(rule.text)} is too dense to search: it repeats over ${MAX_STARTS_A_DAY} times a day. Write fewer, longer events.`,
    );
  }
}

/** Nothing for a rule that ends before its first start. `readUntil` puts the value of `UNTIL` on the rule's clock. */
export function readRule(
  typed: string,
  start: WallSeconds,
  readUntil: (text: string) => WallSeconds,
): Rule | undefined {
  const parts = splitIntoParts(typed);
  const until = parts.find((part) => part.startsWith("UNTIL="))?.slice("UNTIL=".length);
  const without = (names: RegExp): string => parts.filter((part) => !names.test(part)).join(";");
  const [counted, text] = [without(/^UNTIL=/), without(/^(UNTIL|COUNT)=/)];
  refuseInvalid(counted);

  let rule: Rule = { start, text };
  if (until !== undefined || counted !== text) {
    const last = buildRecurrence({ start, text: counted }).upTo(
      until === undefined ? LAST_SECOND : readUntil(until),
    );
    if (last === undefined) return undefined;
    rule = { start, text, last };
  } else if (buildRecurrence(rule).after(start) === undefined) {
    throw new Failure(`The rule ${quote(text)} gives no date. Correct it.`);
  }
  if (WITHIN_HOUR.test(text)) refuseDense(rule);
  return rule;
}
