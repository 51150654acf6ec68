// Reads a cron expression with cron-parser, on wall-clock fields alone.
import { Failure } from "../input/failure.ts";
import { counted, quote, tidy } from "../input/words.ts";
import type { Day } from "../time/calendar.ts";
import { DAY, toMillis } from "../time/instant.ts";
import { CRON_EXAMPLE, FIELDS, HASHED, parseFieldTexts, valuesOf } from "./cron-field.ts";
import type { Series } from "./series.ts";

export interface Cron {
  readonly hours: readonly number[];
  readonly minutes: readonly number[];
  readonly seekDay: Series["seekDay"];
  readonly usesSpread: boolean;
}

const MAX_LENGTH = 1024;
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

function daySeeker(dates: readonly string[]): Series["seekDay"] {
  const expression = parseFieldTexts(["0", "0", ...dates]);
  return (day: Day, direction) => {
    expression.reset(new Date((day - direction) * DAY_MS));
    return (direction === 1 ? expression.next() : expression.prev()).getTime() / DAY_MS;
  };
}

function fieldsOf(typed: string): string[] {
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
