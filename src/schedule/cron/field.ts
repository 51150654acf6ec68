// The values of one field of a cron expression.
import { type CronExpression, CronExpressionParser } from "cron-parser";
import { Failure, reasonOf } from "../../input/failure.ts";
import { printable, quote } from "../../input/words.ts";
// cron-parser runs on luxon, whose locale this fixes.
import "../../time/date-time.ts";
import { monthNamed, weekdayNamed } from "../../time/names.ts";
import { pick } from "../series.ts";

export const CRON_EXAMPLE =
  'Write five fields (minute, hour, day, month, weekday), such as "30 6 * * Mon-Fri".';

/**
 * A field has `cycle` values from `min` on. A bare `H` picks up to `max`, which every month has, and a typed
 * range may reach `limit`.
 */
export const FIELDS = [
  { label: "minute", key: "minute", min: 0, max: 59, limit: 59, cycle: 60 },
  { label: "hour", key: "hour", min: 0, max: 23, limit: 23, cycle: 24 },
  { label: "day", key: "dayOfMonth", min: 1, max: 28, limit: 31, cycle: 31 },
  { label: "month", key: "month", min: 1, max: 12, limit: 12, cycle: 12 },
  { label: "weekday", key: "dayOfWeek", min: 0, max: 6, limit: 7, cycle: 7 },
] as const;

type Field = (typeof FIELDS)[number];

export const HASHED = /^H(?:\((\d+)-(\d+)\))?(?:\/(\d+))?$/;

/** The explicit date and zone keep cron-parser away from the host's clock and from Node's zone rules. */
export function parseFieldTexts(texts: readonly string[]): CronExpression {
  return CronExpressionParser.parse(texts.join(" "), { tz: "UTC", currentDate: 0 });
}

/** The values of a range, which wraps round if it ends before it starts. None if it leaves the field. */
function expandRange(from: number, to: number, { min, limit, cycle }: Field): number[] {
  if (Math.min(from, to) < min || Math.max(from, to) > limit) return [];
  const length = to - from + 1 + (to < from ? cycle : 0);
  return Array.from({ length }, (_, index) => min + ((from - min + index) % cycle));
}

function stepping(values: readonly number[], step: number): string {
  return values.filter((_, index) => index % step === 0).join();
}

/** cron-parser has an `H` of its own, but its choices are not promised to stay the same. */
function withoutHash(term: string, field: Field, spread: string | undefined): string {
  // The H of THU is no hash.
  if (!/H(?!U)/.test(term)) return term;
  const [hashed, from = field.min, to = field.max, step = Infinity] = HASHED.exec(term) ?? [];
  const range = expandRange(Number(from), Number(to), field);
  const size = Math.min(range.length, Number(step));
  if (hashed === undefined || size < 1)
    throw new Failure(
      `${quote(term)} is not a valid use of H. Write H, H(0-29), H/15 or H(0-29)/10, within ${field.min}-${field.limit}.`,
    );
  if (spread === undefined)
    throw new Failure(
      "An H picks its value from spread. Add spread, with any text such as the pipeline's name.",
    );
  return stepping(range.slice(pick(spread, field.label, size)), Number(step));
}

/** Names become numbers, read as `days` and dates read them. */
function withoutNames(term: string, { label }: Field): string {
  if (label === "month") return term.replace(/[A-Z]+\.?/g, (word) => String(monthNamed(word) ?? word));
  if (label !== "weekday") return term;
  return (
    term
      .replace(/^WEEKDAYS?$/, "1-5")
      .replace(/^WEEKENDS?$/, "6-7")
      .replace(/[A-KM-Z]+\.?/g, (word) => String(weekdayNamed(word) ?? word))
      // An open step such as 1/2 ends on Saturday.
      .replace(/^([0-6])\//, "$1-6/")
  );
}

/** cron-parser refuses a range that wraps round, such as 22-4. */
function withoutWrap(term: string, field: Field): string {
  const [, from, to, step = 1] = /^(\d+)-(\d+)(?:\/(\d+))?$/.exec(term) ?? [];
  const wraps = Number(from) > Number(to);
  return (wraps && stepping(expandRange(Number(from), Number(to), field), Number(step))) || term;
}

/** Its terms are read one by one, because cron-parser refuses a list whose terms overlap. */
export function parseField(text: string, field: Field, spread: string | undefined): (number | string)[] {
  const values = text.split(",").flatMap((typed): (number | string)[] => {
    if (typed === "") throw new Failure(`The ${field.label} field has a stray comma. Remove it.`);
    if (/L-/.test(typed) && field.label === "day") {
      throw new Failure(
        `The day field cannot be ${quote(typed)}: it cannot count back from the last day. Write L for the last day, LW for the last working day, or a number.`,
      );
    }
    const terms = withoutWrap(withoutHash(withoutNames(typed, field), field, spread), field).split(",");
    try {
      return terms.flatMap((term): (number | string)[] => {
        const { fields } = parseFieldTexts(FIELDS.map((other) => (other === field ? term : "*")));
        return term.includes("#") ? [term] : [...fields[field.key].values];
      });
    } catch (error) {
      // cron-parser may start with the name of one of its classes, which the bundler has shortened.
      const reason = printable(reasonOf(error)).replace(/^(\S+ )?\w+ error, |\.$/g, "");
      const why = reason.includes("NaN")
        ? `it takes values from ${field.min} to ${field.limit}`
        : reason.replace(/^cannot resolve alias (.*)/, "$1 is not a known name");
      throw new Failure(`The ${field.label} field cannot be ${quote(typed)}: ${why}. ${CRON_EXAMPLE}`);
    }
  });
  // Sunday is both 0 and 7.
  return [...new Set(values.map((value) => (field.label === "weekday" && value === 7 ? 0 : value)))];
}
