// Compares what a page quotes with what the product printed.
import { NAMES } from "./stage.ts";

const escapeText = (text) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

const LENGTH = String.raw`(?:[\d.]+(?:ms|[dhms]))+`;
const SERVER = `(?:${NAMES.map(escapeText).join("|")})`;

/** What differs from one run to the next. */
const VARYING = [
  [/[ \n]+/g, " "],
  [/(\d\d:\d\d):\d\d(?:\.\d+)?/g, "$1:SECONDS"],
  [new RegExp(`${LENGTH} (?:ahead|behind), within`, "g"), "LENGTH, within"],
  [
    new RegExp(
      String.raw`(?<=\bin |±|sleeps for )${LENGTH}|\b${LENGTH}(?<=s)\b|\b${LENGTH}(?= ahead| behind| in the future)`,
      "g",
    ),
    "LENGTH",
  ],
  [new RegExp(`by ${SERVER}(?:(?:,| and) ${SERVER})*`, "g"), "by SERVERS"],
  [/(?<![\w.-])[\w-]+(?:\.[\w-]+)+:\d+|localhost:\d+/g, "ADDRESS"],
  [/port \d+(?:(?:,| and) \d+)*/g, "port PORTS"],
];

const steady = (text) => VARYING.reduce((rest, [varying, name]) => rest.replace(varying, name), text).trim();
const toPattern = (quote) => steady(quote).split("…").map(escapeText).join(".*");
const toLines = (text) => text.split("\n").map(steady).filter(Boolean);

/** The lines of `quote` that `output` lacks. They must be whole and in order, and may have others between them. */
export function findMissingLines(quote, output) {
  let rest = toLines(output);
  return quote.split("\n").filter((line) => {
    if (steady(line) === "" || steady(line) === "…") return false;
    const index = rest.findIndex((printed) => new RegExp(`^${toPattern(line)}$`).test(printed));
    rest = rest.slice(index + 1);
    return index < 0;
  });
}

export const holdsPhrase = (output, phrase) => new RegExp(toPattern(phrase)).test(toLines(output).join("\n"));
