// From the fields of a YAML or JSON entry, or of a CSV row, to an entry with the keys of `except`.
import { Failure } from "../input/failure.ts";
import { complaint } from "../input/schema.ts";
import { quote, tidy } from "../input/words.ts";
import { parseBoundary } from "../schedule/closed/boundary.ts";
import { parseEntry } from "../schedule/closed/except.ts";
import { UTC } from "../time/calendar.ts";
import type { ListEntry } from "./calendar.ts";
import { listSome } from "./describe.ts";
import { isBlank, looksLikeBoolean, looksLikeDate, looksLikeTime } from "./values.ts";

/** A name, as typed, and its value. */
export type Field = readonly [string, unknown];

const SPELLINGS: Record<keyof ListEntry, readonly string[]> = {
  date: ["date"],
  from: ["from", "start", "startsat", "startdate"],
  to: ["to", "end", "endsat", "enddate"],
  reason: ["reason", "name", "title", "summary"],
};

const KEYS = new Map(
  Object.entries(SPELLINGS).flatMap(([key, names]) => names.map((name) => [name, key as keyof ListEntry])),
);

/** A field with one of these words in its name changes which time is closed, whatever its value. */
const TELLING_NAMES: readonly (readonly [RegExp, string])[] = [
  [/\b(weeks|days|hours|minutes|duration)\b/, "is named as a length. Write the entry's end in to"],
  [/\b(tz|tzid|time ?zone)\b/, "is named as a time zone. Write an offset in each time, or rely on location"],
  [/\b(rrule|recurrence|repeats?)\b/, 'is named as a repetition. Write a day that recurs, such as "Dec 24"'],
];

/** "startsAt" and "Starts_At" are both "starts at". */
export function wordsIn(name: string): string {
  return tidy(name.replace(/([a-z])([A-Z])/g, "$1 $2").replace(/[^\p{L}\p{N}]+/gu, " ")).toLowerCase();
}

/** The key of `except` that a field's name stands for. */
export function keyNamed(name: string): keyof ListEntry | undefined {
  return KEYS.get(wordsIn(name).replaceAll(" ", ""));
}

/** Why a field that is not read might still change which time is closed. */
function whyItMatters([name, value]: Field): string | undefined {
  const words = wordsIn(name);
  const byName = TELLING_NAMES.find(([pattern]) => pattern.test(words))?.[1];
  if (byName !== undefined) return byName;
  // YAML makes a key of the year in `{ date: Oct 1, 2027 }`.
  if (looksLikeDate(name) || (value === null && /^\d/.test(name)))
    return "may be a part of the value before it. Quote a value that has a comma";
  if (looksLikeDate(value) || looksLikeTime(value))
    return `holds ${looksLikeDate(value) ? "a date" : "a time"}. Keep the entry's dates in date, or in from and to, and remove the others`;
  if (looksLikeBoolean(value))
    return "holds true or false. That may say that a day is not closed: keep only the closed days, and remove the field";
  if (typeof value !== "object" || value === null) return undefined;
  return Object.entries(value)
    .map(([key, inner]) => whyItMatters([Array.isArray(value) ? "" : key, inner]))
    .find((why) => why !== undefined);
}

/** Adds a field that is not read to `ignored`, or refuses it if it might change which time is closed. */
export function ignoreField(field: Field, place: string, ignored: Set<string>, besides = ""): void {
  const why = whyItMatters(field);
  const name = quote(field[0]);
  if (why !== undefined) throw new Failure(`${place} has the unknown field ${name}${besides}, which ${why}.`);
  ignored.add(name);
}

/** The fields that `ignoreField` has gathered, as the log names them. */
export function nameFields(ignored: ReadonlySet<string>): string[] {
  return ignored.size === 0 ? [] : [`the field${ignored.size === 1 ? "" : "s"} ${listSome([...ignored])}`];
}

/** Spreadsheets write a day as its midnight. */
function withoutMidnight(date: unknown): unknown {
  return typeof date === "string" ? date.replace(/(?<=\d)[T ]00:00(?::00(?:\.0+)?)?$/, "") : date;
}

/** A range from a day to the same day is a single whole day, which moves `W` and `LW`. */
function asSingleDay(entry: ListEntry): ListEntry {
  const { from, to, reason } = entry;
  return from !== undefined && from === to && !parseBoundary(from).hasTime ? { date: from, reason } : entry;
}

/** `place` names the entry in messages. */
export function readFields(fields: readonly Field[], place: string, ignored: Set<string>): ListEntry {
  const named = (key: keyof ListEntry | undefined): Field[] =>
    fields.filter(([name]) => keyNamed(name) === key);
  const [date, from, to] = (["date", "from", "to"] as const).map((key) => {
    const [first, second] = named(key).filter(([, value]) => !isBlank(value));
    if (first === undefined || second === undefined) return first;
    throw new Failure(`${place} has ${key} twice, as ${quote(first[0])} and ${quote(second[0])}. Keep one.`);
  });
  const start = date ?? from;
  for (const field of named(undefined))
    ignoreField(field, place, ignored, start && ` beside ${quote(start[0])}`);

  const reasons = named("reason").map(([name, value]) => {
    if (typeof value !== "object" || value === null) return tidy(String(value ?? ""));
    throw new Failure(complaint(`${place}.${name}`, value, "Write text."));
  });
  const reason = [...new Set(reasons.filter(Boolean))].join(": ");
  if (start === undefined)
    throw new Failure(`${place} has no date. Give it date, or from with or without to.`);
  const entry = { date: withoutMidnight(date?.[1]), from: from?.[1], to: to?.[1], reason };
  // The parser refuses every value that is not text.
  parseEntry(entry, place, UTC);
  return asSingleDay(entry as ListEntry);
}
