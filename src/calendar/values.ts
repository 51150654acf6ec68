// What a value in a list or a table appears to be. These tests sort values, and `except`'s own parser reads them.
import { Failure } from "../input/failure.ts";
import { tidy } from "../input/words.ts";
import { parseDays } from "../schedule/days.ts";
import { monthNamed, weekdayNamed } from "../time/names.ts";

const NUMERIC_DATE =
  /^(?:\d{4}[-/.]\d\d?[-/.]\d|\d\d?[-/]\d\d?(?:$|[-/]\d)|\d\d?\.\d\d?\.(?:$|\d{4}|\d\d$)|(?:19|20)\d\d[01]\d[0-3]\d(?:$|t\d))/;
const NAMED_DATE =
  /^(?:([a-z]{3,})\.?[ -]\d\d?(?:st|nd|rd|th)?|\d\d?(?:st|nd|rd|th|\.)?[ -]([a-z]{3,})\.?)(?:$|[, -]+(?:\d|noon|midnight|to ))/;
const CLOCK_TIME = /^(?:\d\d?:\d\d|\d\d? ?[ap]\.?m\b|noon$|midnight$)/;
const LEADING_WORD = /^([a-z]+)\.?,? /;

function withoutWeekday(value: string): string {
  const text = tidy(value).toLowerCase();
  const [lead = "", word = ""] = LEADING_WORD.exec(text) ?? [];
  return weekdayNamed(word) === undefined ? text : text.slice(lead.length);
}

/** Whether it begins with a date, even one that cannot be read, such as "01/02/2027". */
export function looksLikeDate(value: unknown): boolean {
  if (typeof value !== "string" && typeof value !== "number") return false;
  const text = withoutWeekday(String(value));
  const [, before, after] = NAMED_DATE.exec(text) ?? [];
  return NUMERIC_DATE.test(text) || monthNamed(before ?? after ?? "") !== undefined;
}

export function looksLikeTime(value: unknown): boolean {
  return typeof value === "string" && CLOCK_TIME.test(withoutWeekday(value));
}

export function looksLikeBoolean(value: unknown): boolean {
  return (
    typeof value === "boolean" || (typeof value === "string" && /^\s*(true|false|yes|no)\s*$/i.test(value))
  );
}

function namesWeekdays(text: string): boolean {
  try {
    return /^[a-z]/i.test(text) && parseDays([text]) !== undefined;
  } catch (error) {
    if (error instanceof Failure) return false;
    throw error;
  }
}

/** Whether it could be an entry's `date`, `from` or `to`. */
export function looksLikeBoundary(value: unknown): boolean {
  return (
    looksLikeDate(value) || looksLikeTime(value) || (typeof value === "string" && namesWeekdays(tidy(value)))
  );
}

export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || (typeof value === "string" && tidy(value) === "");
}
