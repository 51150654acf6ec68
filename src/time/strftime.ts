// strftime patterns, as GNU `date` reads them in the C locale.
import type { DateTime } from "luxon";
import { Failure } from "../input/failure.ts";
import { quote } from "../input/words.ts";
import { MONTH_NAMES, WEEKDAY_NAMES } from "./calendar.ts";
import { dateTimeIn } from "./date-time.ts";
import { floorDiv, SECOND } from "./instant.ts";
import { nanosecondDigits, type Timestamp } from "./rfc3339.ts";

/** Writes a timestamp in its own zone. */
export type Formatter = (timestamp: Timestamp) => string;

type Local = (local: DateTime) => string;

const hour12 = ({ hour }: DateTime): number => hour % 12 || 12;
const weekNumber = ({ ordinal }: DateTime, daysIntoWeek: number): number =>
  Math.floor((ordinal + 6 - daysIntoWeek) / 7);

/** Each with its width and its usual padding. */
const NUMBERS: Record<string, readonly [(local: DateTime) => number, number, "0" | " "]> = {
  C: [({ year }) => Math.floor(year / 100), 2, "0"],
  d: [({ day }) => day, 2, "0"],
  e: [({ day }) => day, 2, " "],
  G: [({ weekYear }) => weekYear, 4, "0"],
  g: [({ weekYear }) => weekYear % 100, 2, "0"],
  H: [({ hour }) => hour, 2, "0"],
  I: [hour12, 2, "0"],
  j: [({ ordinal }) => ordinal, 3, "0"],
  k: [({ hour }) => hour, 2, " "],
  l: [hour12, 2, " "],
  M: [({ minute }) => minute, 2, "0"],
  m: [({ month }) => month, 2, "0"],
  q: [({ quarter }) => quarter, 1, "0"],
  S: [({ second }) => second, 2, "0"],
  U: [(local) => weekNumber(local, local.weekday % 7), 2, "0"],
  u: [({ weekday }) => weekday, 1, "0"],
  V: [({ weekNumber }) => weekNumber, 2, "0"],
  W: [(local) => weekNumber(local, local.weekday - 1), 2, "0"],
  w: [({ weekday }) => weekday % 7, 1, "0"],
  Y: [({ year }) => year, 4, "0"],
  y: [({ year }) => year % 100, 2, "0"],
};

const weekdayName: Local = ({ weekday }) => WEEKDAY_NAMES[weekday % 7] ?? "";
const monthName: Local = ({ month }) => MONTH_NAMES[month - 1] ?? "";
const shortMonthName: Local = (local) => monthName(local).slice(0, 3);
const offsetDigits: Local = (local) => local.toFormat("ZZZ");

/** A bare offset has no name but its digits, as in the `timestamp` file. */
const zoneName: Local = (local) =>
  local.zone.isUniversal
    ? offsetDigits(local).replace("+0000", "UTC")
    : (local.offsetNameShort ?? offsetDigits(local));

const WORDS: Record<string, Local> = {
  A: weekdayName,
  a: (local) => weekdayName(local).slice(0, 3),
  B: monthName,
  b: shortMonthName,
  h: shortMonthName,
  P: ({ hour }) => (hour < 12 ? "am" : "pm"),
  p: ({ hour }) => (hour < 12 ? "AM" : "PM"),
  Z: zoneName,
  z: offsetDigits,
  ":z": (local) => local.toFormat("ZZ"),
};

const SHORTHANDS: Record<string, string> = {
  c: "%a %b %e %H:%M:%S %Y",
  D: "%m/%d/%y",
  F: "%Y-%m-%d",
  R: "%H:%M",
  r: "%I:%M:%S %p",
  T: "%H:%M:%S",
  X: "%H:%M:%S",
  x: "%m/%d/%y",
};

const LITERALS: Record<string, string> = { "%%": "%", "%n": "\n", "%t": "\t" };
const PADDINGS: Record<string, string> = { "-": "", _: " ", "0": "0" };

function compileDirective(directive: string): Formatter {
  const [, flag = "", name = ""] = /^%([-_0^]|[1-9](?=N))?(:z|[a-zA-Z])$/.exec(directive) ?? [];
  const [number, word, shorthand] = [NUMBERS[name], WORDS[name], SHORTHANDS[name]];
  if (number !== undefined) {
    const [read, width, padding] = number;
    return ({ instant, zone }) =>
      String(read(dateTimeIn(zone, instant))).padStart(width, PADDINGS[flag] ?? padding);
  }
  if (word !== undefined && (flag === "" || flag === "^")) {
    return ({ instant, zone }) => {
      const text = word(dateTimeIn(zone, instant));
      return flag === "^" ? text.toUpperCase() : text;
    };
  }
  if (name === "N" && /^[1-9]?$/.test(flag))
    return ({ instant }) => nanosecondDigits(instant).slice(0, Number(flag || 9));
  if (name === "s" && flag === "") return ({ instant }) => String(floorDiv(instant, SECOND));
  if (shorthand !== undefined && flag === "") return compileStrftime(shorthand);
  throw new Failure(
    `${quote(directive)} is not a known directive. Write plain ones such as %Y, %-d, %3N or %:z, and %% for a percent sign.`,
  );
}

/** `pieces` alternate between plain text and tokens, as `split` with one group gives them. */
export function joinPieces(
  pieces: readonly string[],
  compile: (token: string) => Formatter | string,
): Formatter {
  const parts = pieces.map((piece, index) => (index % 2 === 0 ? piece : compile(piece)));
  if (parts.every((part) => typeof part === "string")) {
    throw new Failure(
      'It has no directive, so it would be the same at any time. Write one such as "%Y-%m-%d", a Go layout with 2006 or 15:04 in it, or epoch_ms.',
    );
  }
  return (timestamp) => parts.map((part) => (typeof part === "string" ? part : part(timestamp))).join("");
}

export function compileStrftime(pattern: string): Formatter {
  return joinPieces(
    pattern.split(/(%[-_^#\d:]*.?)/su),
    (directive) => LITERALS[directive] ?? compileDirective(directive),
  );
}
