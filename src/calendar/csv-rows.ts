// From a table's text to its rows, with whichever of tabs, semicolons and commas it uses.
import { CsvError, type InfoRecord, parse } from "csv-parse/sync";
import { Failure } from "../input/failure.ts";
import { tidy } from "../input/words.ts";
import { MAX_CALENDAR_ENTRIES, notCalendar, type Origin } from "./calendar.ts";
import { keyNamed } from "./fields.ts";
import { looksLikeDate } from "./values.ts";

export interface Row {
  readonly line: number;
  readonly cells: readonly string[];
}

const DELIMITERS = ["\t", ";", ","];
/** How many rows tell the delimiter, and may stand above the first entry. */
export const FIRST_ROWS = 20;

function parseRows(text: string, delimiter: string, most: number): Row[] | CsvError {
  try {
    const records = parse(text, {
      delimiter,
      record_delimiter: ["\r\n", "\n", "\r"],
      comment: "#",
      comment_no_infix: true,
      ltrim: delimiter !== "\t",
      relax_quotes: true,
      relax_column_count: true,
      skip_records_with_empty_values: true,
      info: true,
      to: most,
    }) as unknown as { record: string[]; info: InfoRecord }[];
    return records.map(({ record, info }) => ({ line: info.lines, cells: record.map(tidy) }));
  } catch (error) {
    if (error instanceof CsvError) return error;
    throw error;
  }
}

/** The right delimiter leaves the most dates and known names alone in their cells. */
function findDelimiter(text: string): string {
  const scores = DELIMITERS.map((delimiter) => {
    const rows = parseRows(text, delimiter, FIRST_ROWS);
    const cells = rows instanceof CsvError ? [] : rows.flatMap((row) => row.cells);
    const isClean = (cell: string): boolean => !/;|,(?! ?\d{4}$)/.test(cell);
    const known = cells.filter((cell) => isClean(cell) && (keyNamed(cell) ?? looksLikeDate(cell)));
    // A tie goes to the delimiter that splits more.
    return known.length + cells.length / (cells.length + 1);
  });
  return DELIMITERS[scores.lastIndexOf(Math.max(...scores))] ?? ",";
}

/** The rows that are neither blank nor comments. It stops soon after the limit on entries. */
export function readRows(text: string, origin: Origin): Row[] {
  const rows = parseRows(text, findDelimiter(text), FIRST_ROWS + MAX_CALENDAR_ENTRIES + 1);
  if (rows instanceof CsvError)
    throw notCalendar(origin, "has a quote that is never closed, or is cut short");
  const numbered = /^#\d+[,;\t]/m.exec(text);
  if (numbered !== null) {
    const line = text.slice(0, numbered.index).split("\n").length;
    throw new Failure(
      `line ${line} of ${origin.name} starts with # and a number, so it may be a row or a comment. Put its first cell in quotes, or a space after the #.`,
    );
  }
  return rows;
}
