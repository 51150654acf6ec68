// Calendars as tables: CSV with or without a header, and one date a line.
import { Failure } from "../input/failure.ts";
import { quote } from "../input/words.ts";
import { type Calendar, EMPTY_CALENDAR, notCalendar, type Origin, refuseTooMany } from "./calendar.ts";
import { FIRST_ROWS, type Row, readRows } from "./csv-rows.ts";
import { type Field, keyNamed, nameFields, readFields } from "./fields.ts";
import { looksLikeBoolean, looksLikeBoundary, looksLikeDate, looksLikeTime } from "./values.ts";

const column = (index: number): string => `column ${index + 1}`;

/** A number alone may be a spreadsheet's serial date, or a length. */
const MAY_BE_END = /^\P{L}*\d\P{L}*$|^\d+ ?(?:d|h|w|days?|hours?|weeks?)$/iu;

function isHeader({ cells }: Row): boolean {
  const keys = cells.map(keyNamed);
  return (keys.includes("date") || keys.includes("from")) && !looksLikeDate(cells[0]);
}

/** A title row may say when the table was made. An entry starts with a date, or has one wherever the header names one. */
function isEntryOf(header: Row, { cells }: Row): boolean {
  const fits = (name: string, index: number): boolean =>
    (keyNamed(name) ?? "reason") === "reason" || looksLikeDate(cells[index]);
  return looksLikeBoundary(cells[0]) || header.cells.every(fits);
}

/** Puts "Dec 24, 2027" together again, which would otherwise close that day of every year. */
function rejoinYears(cells: readonly string[]): string[] {
  const joined: string[] = [];
  for (const cell of cells) {
    const before = joined.at(-1) ?? "";
    const isYear = /^\d{4}(?: |$)/.test(cell) && looksLikeDate(before) && !/\d{4}/.test(before);
    joined.push(isYear ? `${joined.pop()}, ${cell}` : cell);
  }
  return joined;
}

/** A comment may follow a date. In other cells a # is text, as in "Incident #12". */
function withoutComment(cells: readonly string[]): readonly string[] {
  const index = cells.findIndex((cell) => cell.includes(" #") && looksLikeDate(cell));
  return index < 0 ? cells : [...cells.slice(0, index), cells[index]?.replace(/ #.*/, "") ?? ""];
}

function fieldsUnderHeader(typed: readonly string[], header: Row, place: string): Field[] {
  const width = header.cells.length;
  const cells = typed.length > width ? rejoinYears(typed) : typed;
  if (cells.slice(width).some(Boolean)) {
    throw new Failure(
      `${place} has more cells than the header has names. Name every column, and quote a value that has a comma.`,
    );
  }
  return header.cells
    .map((name, index): Field => [name || column(index), cells[index] ?? ""])
    .filter(([, value], index) => value !== "" || header.cells[index] !== "");
}

/** Without a header, one date is a day, two are a range, and the rest of the row is the reason. */
function fieldsByContent(typed: readonly string[]): Field[] {
  const cells = rejoinYears(typed);
  // Beside a date, "Friday" only describes it.
  const isDate = cells.some(looksLikeDate) ? looksLikeDate : looksLikeBoundary;
  const dates = cells.filter(isDate).length;
  if (dates === 0) return [["date", cells.find(Boolean)]];
  const names = dates === 1 ? ["date"] : ["from", "to"];
  return cells.map((cell, index) => {
    if (isDate(cell)) return [names.shift() ?? column(index), cell];
    return [looksLikeTime(cell) || looksLikeBoolean(cell) ? column(index) : "reason", cell];
  });
}

/** Without a header, a row with one date is one day. So an end that is missing or misspelt must not pass for a reason. */
function refuseUnclearEnd(rows: readonly Row[], name: string): void {
  const table = rows.map(({ line, cells: typed }) => {
    const cells = rejoinYears(typed);
    const [start, end] = cells.flatMap((cell, index) => (looksLikeDate(cell) ? [index] : []));
    return { line, cells, start, end };
  });
  const ends = new Set(table.map(({ end }) => end));
  const endsByWidth = new Set(table.map(({ end, cells }) => `${end}/${cells.length}`));
  for (const { line, cells, start, end } of table) {
    if (start === undefined || end !== undefined) continue;
    const mayBeEnd = (cell: string, index: number): boolean => {
      if (index <= start || looksLikeTime(cell)) return false;
      if (cell === "") return ends.has(index);
      return endsByWidth.has(`${index}/${cells.length}`) || (index === start + 1 && MAY_BE_END.test(cell));
    };
    const cell = cells.find(mayBeEnd);
    if (cell === undefined) continue;
    throw new Failure(
      cell === ""
        ? `line ${line} of ${name} has an empty end, which could mean one day or no end. Write the end, or add a header such as "from,to,reason" for no end.`
        : `line ${line} of ${name} has ${quote(cell)} where an end may stand, and that is no date. Write the end as a date, or add a header that names the columns.`,
    );
  }
}

/** The index of the header, if there is one, and that of the first entry. Any other row above it is a title. */
function findStart(rows: readonly Row[], origin: Origin): { header: number | undefined; first: number } {
  const top = rows.slice(0, FIRST_ROWS);
  const named = top.findIndex(isHeader);
  const dated = top.findIndex(({ cells }) => cells.some(looksLikeBoundary));
  const header = top[named];
  if (header !== undefined) {
    // Sorting a sheet can move its header down among the entries.
    const entry = top.slice(0, named).find((row) => isEntryOf(header, row));
    if (entry === undefined) return { header: named, first: named + 1 };
    throw new Failure(
      `line ${entry.line} of ${origin.name} looks like an entry, but stands above the header on line ${header.line}. Move the header up, or start a title with #.`,
    );
  }
  if (dated < 0) throw notCalendar(origin, "is text with no date at the start of a line or a cell");
  if ((top[dated - 1]?.cells.filter(Boolean).length ?? 0) > 1) return { header: dated - 1, first: dated };
  // With no header to end the titles, a row with a day's number in it may be a misspelt date.
  const first = top.findIndex(({ cells }, index) => index === dated || /\b\d\d?\b/.test(cells.join()));
  return { header: undefined, first };
}

export function readCsvForm(text: string, origin: Origin): Calendar {
  const { name, isFetched } = origin;
  const all = readRows(text, origin).map(({ line, cells }) => ({ line, cells: withoutComment(cells) }));
  const start = findStart(all, origin);
  const header = start.header === undefined ? undefined : all[start.header];
  const rows = all.slice(start.first);
  refuseTooMany(name, rows.length);
  if (header === undefined) refuseUnclearEnd(rows, name);
  const endsInMidRow =
    !/[\r\n]$/.test(text) && (rows.at(-1)?.cells.length ?? 0) < (header?.cells.length ?? 0);
  if (isFetched && endsInMidRow) throw new Failure(`${name} is cut short: its last row is not whole.`);

  const titles = all
    .slice(0, start.header ?? start.first)
    .map(({ cells }) => `the title ${quote(cells.filter(Boolean).join(" "))}`);
  const ignored = new Set<string>();
  const entries = rows.map(({ line, cells }) => {
    const place = `${name}[line ${line}]`;
    return readFields(
      header ? fieldsUnderHeader(cells, header, place) : fieldsByContent(cells),
      place,
      ignored,
    );
  });
  return { ...EMPTY_CALENDAR, entries, ignored: [...titles, ...nameFields(ignored)] };
}
