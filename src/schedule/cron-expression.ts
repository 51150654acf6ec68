// Reads a cron expression with cron-parser, on wall-clock fields alone.
import { type CronExpression, CronExpressionParser } from "cron-parser";
import { Failure, reasonOf } from "../input/failure.ts";
import { counted, printable, quote, tidy } from "../input/words.ts";
import { type Day, MONTH_NAMES, WEEKDAY_NAMES } from "../time/calendar.ts";
// cron-parser runs on luxon, whose locale this fixes.
import "../time/date-time.ts";
import { DAY, toMillis } from "../time/instant.ts";
import type { Series } from "./series.ts";
import { pick } from "./series.ts";

export interface Cron {
  readonly hours: readonly number[];
  readonly minutes: readonly number[];
  readonly seekDay: Series["seekDay"];
  readonly usesSpread: boolean;
}

const MAX_LENGTH = 1024;
const DAY_MS = toMillis(DAY);
const EXAMPLE = 'Write five fields (minute, hour, day, month, weekday), such as "30 6 * * Mon-Fri".';

/** A bare `H` picks from `min` to `max`, which every month has. A typed range may reach `limit`. */
const FIELDS = [
  { label: "minute", key: "minute", min: 0, max: 59, limit: 59 },
  { label: "hour", key: "hour", min: 0, max: 23, limit: 23 },
  { label: "day", key: "dayOfMonth", min: 1, max: 28, limit: 31 },
  { label: "month", key: "month", min: 1, max: 12, limit: 12 },
  { label: "weekday", key: "dayOfWeek", min: 0, max: 6, limit: 7 },
] as const;

type Field = (typeof FIELDS)[number];

const NICKNAMES = new Map([
  ["@yearly", "0 0 1 1 *"],
  ["@annually", "0 0 1 1 *"],
  ["@monthly", "0 0 1 * *"],
  ["@weekly", "0 0 * * 0"],
  ["@daily", "0 0 * * *"],
  ["@midnight", "0 0 * * *"],
  ["@hourly", "0 * * * *"],
]);

const FULL_NAMES = [...MONTH_NAMES, ...WEEKDAY_NAMES].map((name) => name.toUpperCase());
const HASHED = /^H(?:\((\d+)-(\d+)\))?(?:\/(\d+))?$/;

/** The explicit date and zone keep cron-parser away from the host's clock and from Node's zone rules. */
function parse(fields: readonly string[]): CronExpression {
  return CronExpressionParser.parse(fields.join(" "), { tz: "UTC", currentDate: 0 });
}

/** cron-parser has an `H` of its own, but its choices are not promised to stay the same. */
function withoutHash(term: string, field: Field, spread: string | undefined): string {
  // The H of THU is no hash.
  if (!/H(?!U)/.test(term)) return term;
  const [hashed, from = field.min, to = field.max, step] = HASHED.exec(term) ?? [];
  const size = Math.min(Number(to) - Number(from) + 1, Number(step ?? Infinity));
  if (hashed === undefined || size < 1 || Number(from) < field.min || Number(to) > field.limit)
    throw new Failure(
      `${quote(term)} is no form of H. Write H, H(0-29), H/15 or H(0-29)/10, within ${field.min}-${field.limit}.`,
    );
  if (spread === undefined)
    throw new Failure(
      "An H picks its value from spread. Add spread, with any text such as the pipeline's name.",
    );
  const first = Number(from) + pick(spread, field.label, size);
  return step === undefined ? String(first) : `${first}-${to}/${step}`;
}

/** Rewrites what other crons take, and cron-parser would refuse or misread. */
function standardized(term: string, { label }: Field): string {
  const short = term.replace(/[A-Z]{4,}/g, (word) => (FULL_NAMES.includes(word) ? word.slice(0, 3) : word));
  if (label !== "weekday") return short;
  // A range may end on Sunday, but an open step such as 1/2 ends on Saturday.
  return short.replace(/(?<!SUN|0)-(SUN|0)$/, "-7").replace(/^([0-6]|[A-Z]{3})\//, "$1-6/");
}

/** One field's values. Its terms are read one by one, because cron-parser refuses a list whose terms overlap. */
function valuesOf(text: string, field: Field, spread: string | undefined): (number | string)[] {
  const values = text.split(",").flatMap((typed): (number | string)[] => {
    const term = withoutHash(standardized(typed, field), field, spread);
    if (field.label === "day" && term.includes("W")) {
      throw new Failure(
        'W, the nearest weekday, is not supported. For the first Monday of the month write "0 6 * * Mon#1".',
      );
    }
    if (term === "") throw new Failure(`The ${field.label} field has a stray comma. Remove it.`);
    try {
      const parsed = parse(FIELDS.map((other) => (other === field ? term : "*"))).fields[field.key];
      return term.includes("#") ? [term] : [...parsed.values];
    } catch (error) {
      const cause = printable(reasonOf(error));
      const fix = cause.includes("> max") ? "Split a range that wraps round, as in 22-23,0-2." : EXAMPLE;
      throw new Failure(`The ${field.label} field cannot be ${quote(typed)}: ${cause}. ${fix}`);
    }
  });
  // Sunday is both 0 and 7.
  return [...new Set(values.map((value) => (field.label === "weekday" && value === 7 ? 0 : value)))];
}

function daySeeker(dates: readonly string[]): Series["seekDay"] {
  const expression = parse(["0", "0", ...dates]);
  return (day: Day, direction) => {
    expression.reset(new Date((day - direction) * DAY_MS));
    return (direction === 1 ? expression.next() : expression.prev()).getTime() / DAY_MS;
  };
}

function fieldsOf(typed: string): string[] {
  const text = tidy(typed);
  if (text.length > MAX_LENGTH)
    throw new Failure(`It is over ${MAX_LENGTH} characters long. Shorten it with ranges.`);
  if (text.startsWith("@") && !NICKNAMES.has(text.toLowerCase())) {
    throw new Failure(
      `The names are ${[...NICKNAMES.keys()].join(", ")}. For a fixed period, use interval with align.`,
    );
  }
  const fields = (NICKNAMES.get(text.toLowerCase()) ?? text).toUpperCase().split(" ").filter(Boolean);
  if (/^(CRON_)?TZ=/.test(fields[0] ?? ""))
    throw new Failure("Put the zone in location, not in the expression.");
  if (fields.length !== FIELDS.length) {
    const extra = fields.length === 6 || fields.length === 7 ? "; seconds and years are not supported" : "";
    throw new Failure(`It has ${counted(fields.length, "field")}${extra}. ${EXAMPLE}`);
  }
  return fields;
}

function cronOf(texts: readonly string[], spread: string | undefined): Cron {
  const [minutes = [], hours = [], ...dateValues] = FIELDS.map((field, index) =>
    valuesOf(texts[index] ?? "", field, spread),
  );
  // A star must stay a star: it is what makes a day field unrestricted.
  const dates = dateValues.map((values, index) =>
    /^[*?]$/.test(texts[index + 2] ?? "") ? "*" : values.join(),
  );

  let seekDay: Series["seekDay"];
  try {
    seekDay = daySeeker(dates);
    seekDay(0, 1);
  } catch {
    throw new Failure(
      'That date never comes. Check the day against the month; for a month\'s last day write "L".',
    );
  }
  const sorted = (values: readonly (number | string)[]): number[] => values.map(Number).sort((a, b) => a - b);
  const usesSpread = texts.some((text) => text.split(",").some((term) => HASHED.test(term)));
  return { minutes: sorted(minutes), hours: sorted(hours), seekDay, usesSpread };
}

/** cron-parser takes a `#` only alone, so a list of weekdays with one becomes an expression for each. */
export function parseCron(typed: string, spread: string | undefined): Cron[] {
  const texts = fieldsOf(typed);
  const weekdays = texts.at(-1) ?? "";
  return (weekdays.includes("#") ? weekdays.split(",") : [weekdays]).map((each) =>
    cronOf(texts.with(-1, each), spread),
  );
}
