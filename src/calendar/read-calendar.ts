// Tells a calendar's form by its content, and loads the reader of that form alone.
import { isUtf8 } from "node:buffer";
import { decodeLoosely, tooLarge } from "../input/document.ts";
import { type Calendar, MAX_CALENDAR_BYTES, notCalendar, type Origin } from "./calendar.ts";

type Form = "ical" | "yaml" | "csv";

/** How some files begin that are no calendar as they stand. */
const WRONG_STARTS: readonly (readonly [RegExp, string])[] = [
  [/^\s*</, "is a web page or XML, such as a login page, and not a calendar"],
  [/^\s*```/, "starts with ```, which marks code in Markdown and must go"],
  [/^\s*\/[/*]/, "starts with a comment in // or /*, and comments must start with #"],
];

/** All the ways in which YAML can begin a list, or an empty document, and JSON an object. */
const YAML_START = /^\s*(?:[[{%&!]|(?:-|---|\.\.\.)(?:\s|$)|(?:~|null)\s*(?:#|$))/i;
const TELLING_LENGTH = 1000;
const YAML_KEY = /^\s*(?:"[^"]*"|[^,;\t"]+?|[\w .]+, \d{4}) *:(?:\s|$)/;

/** The starts of the first two lines that are neither blank nor comments. Lines end where they do in YAML. */
function firstLines(text: string): string[] {
  const lines: string[] = [];
  for (const [line] of text.matchAll(/[^\r\n\u0085]+/g))
    if (/^\s*[^\s#]/.test(line) && lines.push(line.replace(/ {2,}/g, " ").slice(0, TELLING_LENGTH)) === 2)
      break;
  return lines;
}

function tellForm(text: string, origin: Origin): Form {
  const [first = "-", second = "-"] = firstLines(text);
  if (/^\s*BEGIN:VCALENDAR/i.test(first)) return "ical";
  for (const [start, finding] of WRONG_STARTS) if (start.test(first)) throw notCalendar(origin, finding);
  if (YAML_START.test(first)) return "yaml";
  // A table's title may have a colon too, but the line under it has none, and is not indented.
  const goesOnAsYaml = /^\s/.test(second) || YAML_START.test(second) || YAML_KEY.test(second);
  return YAML_KEY.test(first) && goesOnAsYaml ? "yaml" : "csv";
}

/** iCalendar breaks long lines after 75 bytes, and some programs do so inside a letter (RFC 5545 §3.1). */
function mendFoldedLetters(bytes: Buffer): Buffer {
  if (isUtf8(bytes)) return bytes;
  const mended = Buffer.from(bytes.toString("latin1").replace(/\r?\n[ \t](?=[\x80-\xbf])/g, ""), "latin1");
  return isUtf8(mended) ? mended : bytes;
}

/** Refuses what is not a calendar, and a calendar of which a part would be lost or guessed at. */
export async function readCalendar(bytes: Buffer, origin: Origin): Promise<Calendar> {
  if (bytes.length > MAX_CALENDAR_BYTES) throw tooLarge(origin.name, MAX_CALENDAR_BYTES);
  const { text } = decodeLoosely(origin.name, mendFoldedLetters(bytes));
  switch (tellForm(text, origin)) {
    case "ical":
      return (await import("./ical/ical-form.ts")).readIcalForm(text, origin);
    case "yaml":
      return (await import("./yaml-form.ts")).readYamlForm(text, origin);
    case "csv":
      return (await import("./csv-form.ts")).readCsvForm(text, origin);
  }
}
