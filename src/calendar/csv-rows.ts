// From a table's text to its rows, with whichever of tabs, semicolons and commas it uses.
import { CsvError, type InfoRecord, type Options, parse } from "csv-parse/sync";
import { Failure } from "../input/failure.ts";
import { tidy } from "../input/words.ts";
import { MAX_CALENDAR_ENTRIES, notCalendar, type Origin } from "./calendar.ts";
import { keyNamed } from "./fields.ts";
import { looksLikeDate } from "./values.ts";

export interface Row {
  readonly line: number;
  readonly cells: readonly string[];
}

const LONG_LINE = /^.{65536}/m;
/** What a spreadsheet writes for a cell that it cannot work out or fit, in any language: #REF!, #N/A, #NV, ####. */
const BROKEN_CELL = /^#+(?:[^\s\p{Ll}]*\p{Lu}[^\s\p{Ll}]*)?$/u;
/** A header whose first column, "#", numbers the rows. */
const NUMBERED_HEADER = /^#([\t;,].*)/m;
const DELIMITERS = ["\t", ";", ","];
/** How many rows tell the delimiter, and may stand above the first entry. */
export const FIRST_ROWS = 20;

const OPTIONS: Options = {
  record_delimiter: ["\r\n", "\n", "\r"],
  comment: "#",
  comment_no_infix: true,
  relax_quotes: true,
  relax_column_count: true,
  skip_records_with_empty_values: true,
};

/** The right delimiter leaves the most dates and known names alone in their cells. */
function findDelimiter(text: string): string {
  const isAlone = (cell: string): boolean => !/[\t;]|,(?! ?\d{4}$)/.test(cell);
  const scores = DELIMITERS.map((delimiter) => {
    const rows = parse(text, { ...OPTIONS, delimiter, quote: false, to: FIRST_ROWS });
    const cells = rows.flat().map((cell) => cell.replaceAll('"', ""));
    const known = cells.filter((cell) => isAlone(cell) && (keyNamed(cell) ?? looksLikeDate(cell)));
    // A tie goes to the delimiter that splits more.
    return known.length + cells.length / (cells.length + 1);
  });
  return DELIMITERS[scores.lastIndexOf(Math.max(...scores))] ?? ",";
}

/** A row may start with a ticket's number, as in "#12,2027-03-01", or a broken cell, and must not pass for a comment. */
function refuseRowAsComment(text: string, delimiter: string, name: string): void {
  for (const { 0: line, index } of text.matchAll(/^#(?!#*(?: |\t*$)).*/gm)) {
    const [first = "", ...others] = line.split(delimiter);
    if (looksLikeDate(first.replace(/^#+/, ""))) continue;
    if (!BROKEN_CELL.test(first) && !others.some(looksLikeDate)) continue;
    throw new Failure(
      `line ${text.slice(0, index).split("\n").length} of ${name} starts with #, and may be a row or a comment. Correct a spreadsheet's error such as #REF!, put a row's first cell in quotes, or put a space after a comment's #.`,
    );
  }
}

function quoteNumberedHeader(text: string): string {
  return text.replace(NUMBERED_HEADER, (line, names: string) =>
    names.split(/[\t;,]/).some(keyNamed) ? `"#"${names}` : line,
  );
}

/** The rows that are neither blank nor comments. It stops soon after the limit on entries. */
export function readRows(typed: string, origin: Origin): Row[] {
  if (LONG_LINE.test(typed)) throw notCalendar(origin, "is text with a line too long for a row of a table");
  const text = quoteNumberedHeader(typed);
  const delimiter = findDelimiter(text);
  refuseRowAsComment(text, delimiter, origin.name);
  const openQuote = notCalendar(origin, "has a quote that is never closed, or is cut short");
  const rows: Row[] = [];
  const keep = (cells: string[], { lines }: InfoRecord): string[] => {
    // Two stray quotes make one cell of all the rows between them.
    const innerLines = cells.flatMap((cell) => cell.split("\n").slice(1));
    if (innerLines.some((line) => line.includes(delimiter) && looksLikeDate(line))) throw openQuote;
    rows.push({ line: lines, cells: cells.map(tidy) });
    return cells;
  };
  try {
    const to = FIRST_ROWS + MAX_CALENDAR_ENTRIES + 1;
    parse(text, { ...OPTIONS, delimiter, ltrim: delimiter !== "\t", to, on_record: keep });
  } catch (error) {
    throw error instanceof CsvError ? openQuote : error;
  }
  return rows;
}
