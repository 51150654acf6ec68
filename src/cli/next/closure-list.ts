// The reasons beneath a calendar: a line for each closure, or one for all that come daily or weekly.
import type { Zone } from "luxon";
import type { Closure } from "../../schedule/closed/closures.ts";
import { dayInZone, startOfDay } from "../../time/calendar.ts";
import { END_OF_TIME, type Instant } from "../../time/instant.ts";
import { formatForPeople } from "../../time/rfc3339.ts";
import { formatDay } from "./months.ts";
import { shortWeekday } from "./view.ts";

type Rhythm = "once" | "day" | "week";

/** A longer time has its reason on the next line, which leaves the reasons room in 80 columns. */
const MAX_COLUMN = 32;

/** Whole days are named by their dates, the last included, as `except` names them. */
function describe({ from, until }: Closure, rhythm: Rhythm, zone: Zone): string {
  const startsDay = (instant: Instant): boolean => instant === startOfDay(dayInZone(zone, instant), zone);
  const clock = (instant: Instant): string =>
    formatForPeople(instant, zone).slice(11, 19).replace(/:00$/, "");
  const day = (instant: Instant): string =>
    shortWeekday(dayInZone(zone, instant)) +
    (rhythm === "once" ? ` ${formatDay(dayInZone(zone, instant))}` : "");

  if (rhythm === "day") return `every day ${clock(from)} to ${clock(until)}`;
  const every = rhythm === "week" ? "every " : "";
  if (until >= END_OF_TIME)
    return `from ${day(from)}${startsDay(from) ? "" : ` ${clock(from)}`}, with no end`;
  const isOneDay = dayInZone(zone, from) === dayInZone(zone, until - 1n);
  if (startsDay(from) && startsDay(until))
    return every + day(from) + (isOneDay ? "" : ` to ${day(until - 1n)}`);
  const end = isOneDay ? (startsDay(until) ? "24:00" : clock(until)) : `${day(until)} ${clock(until)}`;
  return `${every}${day(from)} ${clock(from)} to ${end}`;
}

/** `closures` are all those of `days` days, so their number shows which ones repeat. Those over by `from` are left out. */
export function listClosures(
  closures: readonly Closure[],
  days: number,
  from: Instant,
  zone: Zone,
): string[] {
  const formatRow = (closure: Closure, rhythm: Rhythm): string =>
    `${describe(closure, rhythm, zone)}\n${closure.reason}`;
  const counts = new Map<string, number>();
  for (const closure of closures.filter(({ recurs }) => recurs))
    for (const key of [formatRow(closure, "day"), formatRow(closure, "week")])
      counts.set(key, (counts.get(key) ?? 0) + 1);

  // A clock change may move an edge, which takes a few out of the count.
  const repeats = (closure: Closure, rhythm: Rhythm, period: number): boolean =>
    closure.recurs && (counts.get(formatRow(closure, rhythm)) ?? 0) >= (0.75 * days) / period;
  const findRhythm = (closure: Closure): Rhythm => {
    if (repeats(closure, "day", 1)) return "day";
    return repeats(closure, "week", 7) ? "week" : "once";
  };
  const keys = new Set(
    closures.filter(({ until }) => until > from).map((closure) => formatRow(closure, findRhythm(closure))),
  );
  const isRegular = (key: string): number => Number(key.startsWith("every"));
  const rows = [...keys].sort((a, b) => isRegular(b) - isRegular(a)).map((key) => key.split("\n"));
  const width = rows.reduce(
    (most, [when = ""]) => (when.length > MAX_COLUMN ? most : Math.max(most, when.length)),
    0,
  );
  return rows.flatMap(([when = "", reason]) =>
    when.length > width ? [when, `${"".padEnd(width)}  ${reason}`] : `${when.padEnd(width)}  ${reason}`,
  );
}
