// Reads a cron expression with cron-parser, on wall-clock fields alone.
import { Failure } from "../../input/failure.ts";
import { counted, quote, tidy } from "../../input/words.ts";
import { DAY, toMillis } from "../../time/instant.ts";
import { cronHints } from "../hints/cron.ts";
import type { Series } from "../series.ts";
import { CRON_EXAMPLE, FIELDS, HASHED, parseField, parseFieldTexts } from "./field.ts";
import { parseWorkingDay, type WorkingDays, workingDaySeeker } from "./working-day.ts";

export interface Cron {
  readonly hours: readonly number[];
  readonly minutes: readonly number[];
  readonly seekDay: Series["seekDay"];
  /** Its last three fields. Expressions that share them fire on the same days. */
  readonly dates: string;
  readonly usesSpread: boolean;
  readonly hints: readonly string[];
}

const MAX_LENGTH = 1024;
const STAR = /^[*?]$/;
const DAY_MS = toMillis(DAY);

const NICKNAMES = new Map([
  ["@yearly", "0 0 1 1 *"],
  ["@annually", "0 0 1 1 *"],
  ["@monthly", "0 0 1 * *"],
  ["@weekly", "0 0 * * 0"],
  ["@daily", "0 0 * * *"],
  ["@midnight", "0 0 * * *"],
  ["@hourly", "0 * * * *"],
]);

/** Nothing if the date never comes. */
function daySeeker(dates: readonly string[]): Series["seekDay"] | undefined {
  if (dates.every((field) => field === "*")) return (day) => day;
  try {
    const expression = parseFieldTexts(["0", "0", ...dates]);
    const seekDay: Series["seekDay"] = (day, direction) => {
      expression.reset(new Date((day - direction) * DAY_MS));
      return (direction === 1 ? expression.next() : expression.prev()).getTime() / DAY_MS;
    };
    seekDay(0, 1);
    return seekDay;
  } catch {
    return undefined;
  }
}

function splitFields(typed: string): string[] {
  const text = tidy(typed);
  if (text.length > MAX_LENGTH)
    throw new Failure(`It is over ${MAX_LENGTH} characters long. Shorten it with ranges.`);
  const [, zone, rest = ""] = /^(?:CRON_)?TZ ?= ?["']?([^ "';]+)["';]* ?(.*)/i.exec(text) ?? [];
  if (zone !== undefined)
    throw new Failure(
      `The zone has a key of its own. Write location: ${quote(zone)}, and here ${quote(rest)}.`,
    );
  if (text.startsWith("@") && !NICKNAMES.has(text.toLowerCase())) {
    throw new Failure(
      `The names are ${[...NICKNAMES.keys()].join(", ")}. For a fixed period, use interval with align.`,
    );
  }
  const fields = (NICKNAMES.get(text.toLowerCase()) ?? text).toUpperCase().split(" ").filter(Boolean);
  if (fields.length !== FIELDS.length) {
    const extra = fields.length === 6 || fields.length === 7 ? "; seconds and years are not supported" : "";
    throw new Failure(`It has ${counted(fields.length, "field")}${extra}. ${CRON_EXAMPLE}`);
  }
  return fields;
}

function parseExpression(
  typed: readonly string[],
  spread: string | undefined,
  working: WorkingDays,
): Omit<Cron, "hints"> {
  const target = typed[2]?.includes("W") ? parseWorkingDay(typed[2]) : undefined;
  const texts = target === undefined ? typed : typed.with(2, "*");
  const [minutes = [], hours = [], ...dateValues] = FIELDS.map((field, index) =>
    parseField(texts[index] ?? "", field, spread),
  );
  const sorted = (values: readonly (number | string)[] = []): number[] =>
    values.map(Number).sort((a, b) => a - b);
  // A star must stay a star: it is what makes a day field unrestricted.
  const dates = dateValues.map((values, index) => (STAR.test(texts[index + 2] ?? "") ? "*" : values.join()));
  const seekDay =
    target === undefined ? daySeeker(dates) : workingDaySeeker(target, sorted(dateValues[1]), working);
  if (seekDay === undefined) {
    throw new Failure(
      'That date never comes. Check the day against the month; for a month\'s last day write "L".',
    );
  }
  const usesSpread = texts.some((text) => text.split(",").some((term) => HASHED.test(term)));
  return {
    minutes: sorted(minutes),
    hours: sorted(hours),
    seekDay,
    dates: typed.slice(2).join(" "),
    usesSpread,
  };
}

/** cron-parser knows no `W`, and takes a `#` only alone, so each of them becomes an expression of its own. */
function splitIntoExpressions(texts: readonly string[]): string[][] {
  const [, , days = "", , weekdays = ""] = texts;
  const working = days.split(",").filter((term) => term.includes("W"));
  const plain = days.split(",").filter((term) => !term.includes("W"));
  const rest =
    plain.length > 0 || !STAR.test(weekdays) ? [texts.with(2, plain.length > 0 ? plain.join() : "*")] : [];
  return [
    ...working.map((term) => texts.with(2, term).with(4, "*")),
    ...rest.flatMap((fields) =>
      (weekdays.includes("#") ? weekdays.split(",") : [weekdays]).map((each) => fields.with(4, each)),
    ),
  ];
}

export function parseCron(typed: string, spread: string | undefined, working: WorkingDays): Cron[] {
  const hints = cronHints(typed);
  return splitIntoExpressions(splitFields(typed)).map((texts) => ({
    ...parseExpression(texts, spread, working),
    hints,
  }));
}
