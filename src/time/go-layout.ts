// Go's layouts, which spell out the reference time: Mon Jan 2 15:04:05 MST 2006.
import { nanosecondDigits } from "./rfc3339.ts";
import { compileStrftime, type Formatter, joinPieces } from "./strftime.ts";

const AS_STRFTIME: Record<string, string> = {
  January: "%B",
  Jan: "%b",
  Monday: "%A",
  Mon: "%a",
  MST: "%Z",
  PM: "%p",
  pm: "%P",
  "2006": "%Y",
  _2006: "_%Y",
  "002": "%j",
  __2: "%_j",
  _2: "%e",
  "01": "%m",
  "02": "%d",
  "03": "%I",
  "04": "%M",
  "05": "%S",
  "06": "%y",
  "15": "%H",
  "1": "%-m",
  "2": "%-d",
  "3": "%-I",
  "4": "%-M",
  "5": "%-S",
};

const TOKEN =
  /(January|Jan(?![a-z])|Monday|Mon(?![a-z])|MST|PM|pm|_?2006|002|__?2|0[1-6]|15|[1-5]|[-Z]07(?:0000|:00:00|00|:00)?|[.,](?:0+|9+)(?!\d))/;

/** ".000" keeps its zeros; ".999" drops them, and the point with them. */
function fraction(token: string): Formatter {
  return ({ instant }) => {
    const text = token.charAt(0) + nanosecondDigits(instant).slice(0, token.length - 1);
    return token.endsWith("9") ? text.replace(/[.,]?0*$/, "") : text;
  };
}

/** The token's length says how much of the offset to write, and a leading Z writes UTC as "Z". */
function offset(token: string): Formatter {
  const full = compileStrftime(token.includes(":") ? "%:z:00" : "%z00");
  return (timestamp) => {
    const text = full(timestamp);
    return token.startsWith("Z") && !/[1-9]/.test(text) ? "Z" : text.slice(0, token.length);
  };
}

export function compileGoLayout(layout: string): Formatter {
  return joinPieces(layout.split(TOKEN), (token) => {
    const pattern = AS_STRFTIME[token];
    if (pattern !== undefined) return compileStrftime(pattern);
    return /^[.,]/.test(token) ? fraction(token) : offset(token);
  });
}
