import { distance } from "fastest-levenshtein";

const MAX_QUOTED = 120;

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters to remove.
const CONTROLS = /[\u0000-\u001f\u007f-\u009f\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

/** Outside text without the characters that could steer a terminal or forge a log line. */
export function printable(text: string): string {
  return text.replace(CONTROLS, "");
}

/** Outside text as it is shown in a message: in quotes, escaped and of bounded length. */
export function quote(text: string): string {
  return printable(JSON.stringify(text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED)}…` : text));
}

/** Typed text without stray, repeated, no-break or zero-width spaces. */
export function tidy(text: string): string {
  return text.replace(/[\s\u200b]+/g, " ").trim();
}

/** Only the letters and digits of typed text, in lower case. */
export function lettersAndDigits(text: string): string {
  return text.toLowerCase().replace(/[^\p{L}\p{N}]|\p{DI}/gu, "");
}

/** "a", "a and b", "a, b and c". */
export function listed(items: readonly string[]): string {
  return items.length < 2 ? items.join("") : `${items.slice(0, -1).join(", ")} and ${items.at(-1)}`;
}

/** "1 server", "2 servers". */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** The known name that takes the fewest edits to reach from `typed`, in any letter case. */
export function nearest(typed: string, known: readonly string[], maxEdits = Infinity): string | undefined {
  const wanted = typed.slice(0, MAX_QUOTED).toLowerCase();
  const edits = known.map((name) => distance(wanted, name.toLowerCase()));
  return known[edits.indexOf(Math.min(maxEdits, ...edits))];
}

/** Rows as lines whose columns line up. */
export function columns(rows: readonly (readonly string[])[]): string[] {
  const width = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const widths = rows[0]?.map((_, column) => width(column)) ?? [];
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join("  ")
      .trimEnd(),
  );
}
