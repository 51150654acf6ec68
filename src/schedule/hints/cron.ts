// Expressions that do not say what they seem to. They are read as typed, so that a hint can quote them.
import { listed, quote, tidy } from "../../input/words.ts";
import { WEEKDAY_NAMES } from "../../time/calendar.ts";
import { weekdayNamed } from "../../time/names.ts";

/** For each field, the count at which its steps start afresh, and the unit of an equal `interval`. */
const CYCLES = [
  { size: 60, name: "hour", unit: "m", perDay: 1440 },
  { size: 24, name: "day", unit: "h", perDay: 24 },
  { size: 31, name: "month", unit: "d", perDay: 1 },
  { size: 12, name: "year" },
  { size: 7, name: "week", unit: "d", perDay: 1 },
] as const;

const OPEN_STEP = /^(?:[*h]|\d+|0-59|0-23|1-31)\/(\d+)$/i;
const WEEKS_OF_MONTH = ["1-7", "8-14", "15-21", "22-28"];
const LAST_WEEK = /^2[2-9]-3[01]$/;

function stepHints(fields: readonly string[]): string[] {
  return CYCLES.flatMap((cycle, index) => {
    const [term, typed] = OPEN_STEP.exec(fields[index] ?? "") ?? [];
    const step = Number(typed);
    if (term === undefined || cycle.size % step === 0) return [];
    const effect =
      step > cycle.size ? `it matches once each ${cycle.name}` : "its last gap is unlike the others";
    const trap = `${quote(term)} starts afresh each ${cycle.name}, so ${effect}.`;
    const keep = "To keep it as it is, list the values.";
    if (!("unit" in cycle)) return [`${trap} ${keep}`];
    const aligns = cycle.perDay % step === 0 || step % cycle.perDay === 0;
    const interval = `interval: ${step}${cycle.unit}${aligns ? " and align: true" : ""}`;
    const limited = fields.some(
      (field, other) => other !== index && !(other < index ? /^0$/ : /^[*?]$/).test(field),
    );
    const rest = limited ? ", with start, stop and days for the other fields" : "";
    return [`${trap} For even gaps, write ${interval} in place of cron${rest}. ${keep}`];
  });
}

/** Only a single weekday can take a `#`. */
function isOneWeekday(term: string): boolean {
  return /^[0-7]$/.test(term) || weekdayNamed(term) !== undefined;
}

/** ["1-5", "Sun"] is "Monday-Friday and Sunday". A term with a step, a `#` or an `L` stays as typed. */
function nameWeekdays(terms: readonly string[]): string {
  const name = (end: string): string | undefined => WEEKDAY_NAMES[weekdayNamed(end) ?? Number(end) % 7];
  return listed(
    terms.map((term) => (term.split("-").every(isOneWeekday) ? term.split("-").map(name).join("-") : term)),
  );
}

function eitherDayHints(fields: readonly string[]): string[] {
  const [, , days = "*", , weekdays = "*"] = fields;
  if (/^[*?]$/.test(days) || /^[*?]$/.test(weekdays)) return [];
  const onWeekdays = (text: string): string => quote(fields.with(2, "*").with(4, text).join(" "));
  const week = WEEKS_OF_MONTH.indexOf(days) + 1;
  const terms = weekdays.split(",");
  const marked = (mark: string): string => onWeekdays(terms.map((term) => term + mark).join());
  let both = "";
  if (terms.every(isOneWeekday) && week > 0) both = ` For a day that is both, write ${marked(`#${week}`)}.`;
  if (terms.every(isOneWeekday) && LAST_WEEK.test(days))
    both = ` For the month's last ${nameWeekdays(terms)}, write ${marked("L")}.`;
  const either = `[${quote(fields.with(4, "*").join(" "))}, ${onWeekdays(weekdays)}]`;
  return [
    `this timer fires on days ${days} of the month, and also on every ${nameWeekdays(terms)}, since either day field is enough.${both} To keep it as it is, write ${either}.`,
  ];
}

export function cronHints(expression: string): string[] {
  const fields = tidy(expression).split(" ");
  return [...stepHints(fields), ...eitherDayHints(fields)];
}
