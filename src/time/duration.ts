import { Failure } from "../input/failure.ts";
import { parsed, type Schema } from "../input/schema.ts";
import { tidy } from "../input/words.ts";
import { abs, DAY, type Duration, HOUR, MICROSECOND, MILLISECOND, MINUTE, SECOND } from "./instant.ts";

/** Go's limit, about 292 years. */
const MAX_DURATION: Duration = 2n ** 63n - 1n;

const UNITS: readonly (readonly [Duration, string])[] = [
  [1n, "ns nanosecond nanoseconds"],
  [MICROSECOND, "us \u00b5s \u03bcs microsecond microseconds"],
  [MILLISECOND, "ms millisecond milliseconds"],
  [SECOND, "s sec secs second seconds"],
  [MINUTE, "m min mins minute minutes"],
  [HOUR, "h hr hrs hour hours"],
  [DAY, "d day days"],
  [7n * DAY, "w wk wks week weeks"],
];

const EXAMPLES = 'such as "90s", "15m", "1h30m" or "14d"';
const MONTHLY_FIX = 'For a monthly schedule use cron: "0 0 1 * *".';
const DURATION_FIX = `Write a number with a unit, ${EXAMPLES}.`;

function parseUnit(name: string): Duration {
  if (name === "") throw new Failure(`A number needs a unit, ${EXAMPLES}.`);
  if (name === "M")
    throw new Failure(`"M" could be minutes or months. Write "m" for minutes. ${MONTHLY_FIX}`);
  const unit = UNITS.find(([, names]) => names.split(" ").includes(name.toLowerCase()));
  if (unit !== undefined) return unit[0];
  const isCalendarUnit = /^(mo|mos|mon|months?|y|yrs?|years?)$/i.test(name);
  throw new Failure(isCalendarUnit ? `Months and years vary in length. ${MONTHLY_FIX}` : DURATION_FIX);
}

/** Reads all that Go's `time.ParseDuration` does, and days, weeks, words and spaces too. */
export function parseDuration(typed: string): Duration {
  const text = tidy(typed);
  const body = text.replace(/^[+-]/, "");
  if (body === "0") return 0n;
  const term = /(?=\.?\d)(\d*)(?:\.(\d*))? ?([a-z\u00b5\u03bc]*) ?/iy;
  let total = 0n;
  do {
    const [matched, whole = "", fraction = "", name = ""] = term.exec(body) ?? [];
    if (matched === undefined) throw new Failure(DURATION_FIX);
    total += (BigInt(whole + fraction) * parseUnit(name)) / 10n ** BigInt(fraction.length);
  } while (term.lastIndex < body.length);
  if (total > MAX_DURATION) throw new Failure("That is over 292 years. Write a shorter duration.");
  return text.startsWith("-") ? -total : total;
}

interface DurationBounds {
  readonly least: Duration;
  readonly most?: Duration;
  readonly fix: string;
}

/** Zero alone needs no unit, so it may come as a number. */
export function durationSchema(bounds?: DurationBounds): Schema<Duration> {
  return parsed((value) => {
    if (typeof value !== "string" && value !== 0) throw new Failure(DURATION_FIX);
    const duration = parseDuration(String(value));
    if (bounds && (duration < bounds.least || duration > (bounds.most ?? duration)))
      throw new Failure(bounds.fix);
    return duration;
  });
}

/** A length for people to read, without its sign: "76µs", "20ms", "3.1s", "18m53s", "2d4h". */
export function formatDuration(duration: Duration): string {
  const size = abs(duration);
  const rounded = (unit: Duration): bigint => (size + unit / 2n) / unit;
  if (size === 0n) return "0s";
  if (rounded(MICROSECOND) < 1000n) return `${rounded(MICROSECOND)}µs`;
  if (rounded(MILLISECOND) < 1000n) return `${rounded(MILLISECOND)}ms`;
  if (size < 10n * SECOND) return `${Number(rounded(SECOND / 10n)) / 10}s`;
  const precision = size < HOUR ? SECOND : MINUTE;
  const total = rounded(precision) * precision;
  const parts = {
    d: total / DAY,
    h: (total % DAY) / HOUR,
    m: (total % HOUR) / MINUTE,
    s: (total % MINUTE) / SECOND,
  };
  return Object.entries(parts)
    .map(([unit, amount]) => (amount === 0n ? "" : `${amount}${unit}`))
    .join("");
}

/** "in 18m53s", "5m ago" or "now". */
export function formatDistance(distance: Duration): string {
  if (distance === 0n) return "now";
  return distance > 0n ? `in ${formatDuration(distance)}` : `${formatDuration(distance)} ago`;
}
