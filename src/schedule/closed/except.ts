// The entries of `except`, and the closed time of a source.
import type { Zone } from "luxon";
import { Failure } from "../../input/failure.ts";
import { complaint, isMapping, parseAt } from "../../input/schema.ts";
import { printable, quote, tidy } from "../../input/words.ts";
import { WEEKDAY_NAMES } from "../../time/calendar.ts";
import { weekdayNamed } from "../../time/names.ts";
import { parseDays } from "../days.ts";
import type { ScheduleSettings } from "../settings.ts";
import { BOUNDARY_FIX, type Boundary, parseBoundary } from "./boundary.ts";
import { type ClosedTime, type ClosureList, combineClosures } from "./closures.ts";
import { placeRange, type Range } from "./range.ts";

const MAX_ENTRIES = 1000;
const KEYS = ["date", "from", "to", "reason"];
const SHAPE_FIX = "Write date, or from with or without to; each may have a reason.";

function readBoundary(value: unknown): Boundary {
  if (typeof value === "string") return parseBoundary(value);
  throw new Failure(
    typeof value === "number" ? 'Write a whole date, or a time in quotes, such as "19:00".' : BOUNDARY_FIX,
  );
}

/** One day, or weekdays as `days` spells them. Each is a day off. */
function parseWholeDays(value: unknown, reason: string): Range[] {
  const namesWeekdays = (text: string): boolean =>
    !/\d|noon|midnight/i.test(text) && (/^week/i.test(text) || weekdayNamed(text.slice(0, 3)) !== undefined);
  const weekdays = typeof value === "string" && namesWeekdays(tidy(value)) ? parseDays([value]) : undefined;
  const days = weekdays ? WEEKDAY_NAMES.filter((_, weekday) => weekdays.has(weekday)) : [value];
  return days.map(readBoundary).map((day) => {
    if (day.hasTime) throw new Failure("A single day takes no time. For a part of it, write from and to.");
    return { from: day, to: day, reason, dayOff: true };
  });
}

/** Even a key without a value is refused: YAML makes one of the year in `{ date: Oct 1, 2027 }`. */
function readFields(entry: Record<string, unknown>, place: string): Record<string, unknown> {
  const fields: Record<string, unknown> = {};
  for (const [typed, value] of Object.entries(entry)) {
    const key = typed.toLowerCase();
    if (!KEYS.includes(key)) {
      const fix = value === null ? "If a value has a comma, quote it." : SHAPE_FIX;
      throw new Failure(`${place} has the unknown key ${quote(typed)}. ${fix}`);
    }
    if (key in fields) throw new Failure(`${place} has ${key} twice. Keep one.`);
    fields[key] = value ?? undefined;
  }
  return fields;
}

/** `place` is what errors call the entry. */
export function parseEntry(entry: unknown, place: string, zone: Zone): ClosureList {
  const { date, from, to, reason = "" } = isMapping(entry) ? readFields(entry, place) : { date: entry };
  if (typeof reason === "object") throw new Failure(complaint(`${place}.reason`, reason, "Write text."));
  if ((date === undefined) === (from === undefined) || (date !== undefined && to !== undefined))
    throw new Failure(complaint(place, entry, SHAPE_FIX));

  const text = (value: unknown): string => (typeof value === "string" ? value : "");
  const words = text(date) || (to === undefined ? `from ${text(from)}` : `${text(from)} to ${text(to)}`);
  const why = printable(tidy(String(reason)) || tidy(`except ${words}`));
  if (date !== undefined) {
    const days = parseAt(isMapping(entry) ? `${place}.date` : place, date, () => parseWholeDays(date, why));
    return days.map((day) => placeRange(day, zone));
  }
  const range = {
    from: parseAt(`${place}.from`, from, () => readBoundary(from)),
    to: to === undefined ? undefined : parseAt(`${place}.to`, to, () => readBoundary(to)),
    reason: why,
    dayOff: false,
  };
  return [parseAt(place, words, () => placeRange(range, zone))];
}

/** One entry or a list of them, as typed. */
export function parseExcept(name: string, entries: unknown, zone: Zone): ClosureList {
  if (entries === undefined || entries === null) return [];
  if (!Array.isArray(entries)) return parseEntry(entries, name, zone);
  if (entries.length > MAX_ENTRIES) {
    throw new Failure(
      `${name} has ${entries.length} entries, and the limit is ${MAX_ENTRIES}. Drop past ones, or join days into ranges.`,
    );
  }
  return entries.flatMap((entry, index) => parseEntry(entry, `${name}[${index}]`, zone));
}

/** The source's closed time, and the `extra` closures of a file or a URL. */
export async function buildClosedTime(
  settings: ScheduleSettings,
  extra: ClosureList = [],
): Promise<ClosedTime> {
  const { zone, except, exceptHolidays } = settings;
  const own = parseExcept("except", except, zone);
  const holidays =
    exceptHolidays.length === 0
      ? undefined
      : (await import("../holidays/holidays.ts")).parseHolidays(settings);
  return combineClosures([...own, ...extra, ...(holidays?.closures ?? [])], zone, holidays?.hints);
}
