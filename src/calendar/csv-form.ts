// Calendars as tables: CSV with or without a header, and one date a line.
import { Failure } from "../input/failure.ts";
import { quote } from "../input/words.ts";
import { type Calendar, EMPTY_CALENDAR, notCalendar, type Origin, refuseTooMany } from "./calendar.ts";
import { FIRST_ROWS, type Row, readRows } from "./csv-rows.ts";
import { type Field, keyNamed, nameFields, readFields } from "./fields.ts";
import { looksLikeBoolean, looksLikeBoundary, looksLikeDate, looksLikeTime } from "./values.ts";

const column = (index: number): string => `column ${index + 1}`;

function namesDateColumn({ cells }: Row): boolean {
  return cells.some((cell) => keyNamed(cell) === "date" || keyNamed(cell) === "from");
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

/** In a table of ranges, an empty end could mean one day or no end. Under a header it means no end. */
function refuseEmptyEnd(rows: readonly Row[], name: string): void {
  const ends = new Set(
    rows.map(({ cells }) => cells.flatMap((cell, index) => (looksLikeDate(cell) ? [index] : []))[1]),
  );
  const unclear = rows.find(({ cells }) => cells.some((cell, index) => cell === "" && ends.has(index)));
  if (unclear !== undefined) {
    throw new Failure(
      `line ${unclear.line} of ${name} has an empty end, which could mean one day or no end. Write the end, or add a header such as "from,to,reason" for no end.`,
    );
  }
}

/** The index of the header, if there is one, and that of the first entry. Any other row above it is a title. */
function findStart(rows: readonly Row[], origin: Origin): { header: number | undefined; first: number } {
  const top = rows.slice(0, FIRST_ROWS);
  const named = top.findIndex(namesDateColumn);
  const dated = top.findIndex(({ cells }) => cells.some(looksLikeBoundary));
  // A title row may say when the table was made, but a row that starts with a date is an entry.
  const isBelowEntries = top.slice(0, named).some(({ cells }) => looksLikeBoundary(cells[0]));
  if (named >= 0 && !isBelowEntries) return { header: named, first: named + 1 };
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
  if (header === undefined) refuseEmptyEnd(rows, name);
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
