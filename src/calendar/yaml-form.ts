// Calendars in YAML or JSON: a list, an object with one list, or a map from date to name.
import { Failure } from "../input/failure.ts";
import { complaint, isMapping } from "../input/schema.ts";
import { listed, quote } from "../input/words.ts";
import { readYaml } from "../input/yaml.ts";
import {
  type Calendar,
  EMPTY_CALENDAR,
  type ListEntry,
  notCalendar,
  type Origin,
  refuseTooMany,
} from "./calendar.ts";
import { type Field, ignoreField, keyNamed, nameFields, readFields, wordsIn } from "./fields.ts";
import { isBlank, looksLikeBoolean, looksLikeBoundary, looksLikeDate } from "./values.ts";

/** A value in a document, and the keys that lead to it. */
interface Part {
  readonly path: readonly string[];
  readonly value: unknown;
}

const MAX_NAMED_LISTS = 5;

/** A date that begins a key or a value, or else a comment, whose dates do not count. */
const DATE_OR_COMMENT = /(?:^|[-:,[{])[ \t]*["']?(\d{4}-\d\d-\d\d)|(?<!\S)#.*/gm;
/** Its start and its end, and a name and a reason that may begin with a date too. */
const MAX_DATES_IN_ENTRY = 4;

/** Parsing megabytes of YAML takes seconds, so a text with far too many dates is refused unparsed. */
function refuseFarTooMany(text: string, name: string): void {
  let dates = 0;
  for (const [, date] of text.matchAll(DATE_OR_COMMENT))
    if (date !== undefined) refuseTooMany(name, ++dates / MAX_DATES_IN_ENTRY);
}

function isDateMap(value: unknown): value is Record<string, unknown> {
  return isMapping(value) && Object.keys(value).some(looksLikeDate);
}

function looksLikeEntry(value: unknown): boolean {
  if (!isMapping(value)) return looksLikeBoundary(value);
  return (
    isDateMap(value) ||
    Object.entries(value).some(
      ([key, field]) => (keyNamed(key) ?? "reason") !== "reason" || looksLikeDate(field),
    )
  );
}

function holdsEntries({ value }: Part): boolean {
  return Array.isArray(value) ? value.length === 0 || value.some(looksLikeEntry) : isDateMap(value);
}

/** Goes down through objects, as far as lists, maps of dates and plain values. */
function splitIntoParts(value: unknown, name: string, path: readonly string[] = []): Part[] {
  if (!isMapping(value) || Object.keys(value).length === 0) return [{ path, value }];
  refuseTooMany(name, Object.keys(value).length);
  // Among dates, a key with a digit in it may be a misspelt one.
  const hasDates = isDateMap(value);
  const isDate = ([key]: Field): boolean => hasDates && (/\d/.test(key) || looksLikeBoundary(key));
  const fields = Object.entries(value);
  return [
    ...(hasDates ? [{ path, value: Object.fromEntries(fields.filter(isDate)) }] : []),
    ...fields
      .filter((field) => !isDate(field))
      .flatMap(([key, inner]) => splitIntoParts(inner, name, [...path, key])),
  ];
}

function isSet(value: unknown): boolean {
  if (typeof value === "object" && value !== null) return Object.keys(value).length > 0;
  return !isBlank(value) && value !== false && value !== 0;
}

function linksToNextPage({ path, value }: Part): boolean {
  if (Array.isArray(value) && value.some((link) => isMapping(link) && link.rel === "next")) return true;
  return isSet(value) && path.some((key) => /\b(next|has more)\b/.test(wordsIn(key)));
}

/** The one part that holds the entries. */
function findEntries(parts: readonly Part[], origin: Origin): Part {
  const { name } = origin;
  const shown = ({ path }: Part): string => quote(path.join("."));
  const isError = ({ path, value }: Part): boolean =>
    path.some((key) => /^errors?\b/.test(wordsIn(key))) && (isSet(value) || parts.length === 1);
  if (parts.some(isError)) throw notCalendar(origin, "holds an error, and not a calendar");

  const lists = parts.filter(holdsEntries);
  const [list] = lists;
  if (list === undefined) throw notCalendar(origin, "holds no list of dates");
  const link = parts.find((part) => part !== list && linksToNextPage(part));
  if (link !== undefined) {
    throw new Failure(
      `${name} is only one page of a longer list: ${shown(link)} leads to the next page. Ask for all the entries in one reply.`,
    );
  }
  const empty = lists.find(({ value }) => !isSet(value));
  if (empty !== undefined && parts.length > 1) {
    throw new Failure(
      `${name} has the empty list ${shown(empty)} beside other keys, as an error might. An empty list must be its object's only key.`,
    );
  }
  if (lists.length > 1) {
    const names = lists.slice(0, MAX_NAMED_LISTS).map(shown);
    throw new Failure(
      `${name} has ${lists.length} lists of entries, ${lists.length > names.length ? "among them " : ""}${listed(names)}, and it is unclear which applies. Use a calendar with one list.`,
    );
  }
  return list;
}

/** The fields of one date in a map from date to name. */
function dateMapFields([date, value]: Field, place: string): Field[] {
  if (isMapping(value)) {
    const repeatsDate = ([key, field]: Field): boolean => keyNamed(key) === "date" && field === date;
    return [["date", date], ...Object.entries(value).filter((field) => !repeatsDate(field))];
  }
  if (looksLikeBoolean(value) || /^\d{4}\b/.test(looksLikeDate(value) ? String(value) : ""))
    throw new Failure(
      complaint(place, value, "Write the day's name. For a range, write a list with from and to."),
    );
  return Object.entries({ date, name: value });
}

function readEntries(value: unknown, place: string, ignored: Set<string>): ListEntry[] {
  // A date among other keys is a slip, such as the second one in `{ date: 2027-03-01, 2027-03-02 }`.
  if (isDateMap(value) && !Object.keys(value).some(keyNamed)) {
    return Object.entries(value).map((pair) => {
      const placeOfDate = `${place}[${quote(pair[0])}]`;
      return readFields(dateMapFields(pair, placeOfDate), placeOfDate, ignored);
    });
  }
  return [readFields(isMapping(value) ? Object.entries(value) : [["date", value]], place, ignored)];
}

export function readYamlForm(text: string, origin: Origin): Calendar {
  const { name, isFetched } = origin;
  refuseFarTooMany(text, name);
  const root = readYaml({ name, text });
  if (root === null && isFetched) throw notCalendar(origin, "is empty");
  if (root === null) return EMPTY_CALENDAR;

  const parts = splitIntoParts(root, name);
  // A file's own list is read whatever it holds, so that a mistake in it is named.
  const list = Array.isArray(root) && !isFetched ? { path: [], value: root } : findEntries(parts, origin);
  const ignored = new Set<string>();
  for (const { path, value } of parts)
    if (value !== list.value) ignoreField([path.join("."), value], name, ignored);

  const { path, value } = list;
  refuseTooMany(name, Object.keys(value as object).length);
  const place = path.length === 0 ? name : `${name}[${quote(path.join("."))}]`;
  const entries = Array.isArray(value)
    ? value.flatMap((entry, index) => readEntries(entry, `${place}[${index}]`, ignored))
    : readEntries(value, place, ignored);
  refuseTooMany(name, entries.length);
  return { ...EMPTY_CALENDAR, entries, ignored: nameFields(ignored) };
}
