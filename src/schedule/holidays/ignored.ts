// `ignore_holidays`: the holidays that are worked, by name or by date.
import { Failure } from "../../input/failure.ts";
import { complaint } from "../../input/schema.ts";
import { listed, nearest, quote, tidy } from "../../input/words.ts";
import { type Day, dateOfDay, wallMidnight } from "../../time/calendar.ts";
import { DAY } from "../../time/instant.ts";
import { type Boundary, parseBoundary } from "../closed/boundary.ts";
import type { Holiday, Region } from "./data.ts";

export interface IgnoredHolidays {
  /** As `simplify` spells them. */
  readonly names: ReadonlySet<string>;
  /** Each is a date, or a day of every year. */
  readonly dates: readonly Boundary[];
}

const FIX = `Write a holiday's name, or a date such as "2027-11-11" or "Nov 11"; for several, write a list.`;

/** Without what people type differently: letter case, accents, apostrophes, full stops and hyphens. */
function simplify(name: string): string {
  const bare = name.normalize("NFKD").replace(/[\u0300-\u036f]|['’‘ʼʻʿʾ`.]/g, "");
  return tidy(bare.replace(/[-–—]/g, " ")).toLowerCase();
}

/** A name that holds the typed words comes first, since "Eid al-Fitr" is far from "End of Ramadan (Eid al-Fitr)". */
function nearestName(typed: string, names: readonly string[]): string {
  const holding = names.filter((name) => simplify(name).includes(simplify(typed)));
  return nearest(typed, holding.length > 0 ? holding : names) ?? "";
}

function parseDay(text: string): Boundary {
  const day = parseBoundary(text);
  if (day.hasTime || day.kind === "weekly") throw new Failure(FIX);
  return day;
}

export function parseIgnored(typed: readonly string[], regions: readonly Region[]): IgnoredHolidays {
  const known = typed.length === 0 ? [] : regions.flatMap((region) => region.names);
  const simplified = new Set(known.map(simplify));
  const names = new Set<string>();
  const dates: Boundary[] = [];
  for (const [index, text] of typed.entries()) {
    try {
      if (simplified.has(simplify(text))) names.add(simplify(text));
      else dates.push(parseDay(text));
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      const codes = listed(regions.map(({ code }) => code));
      const unknown = `No public holiday of ${codes} has that name. The nearest is ${quote(nearestName(text, known))}. ${FIX}`;
      const place = typed.length > 1 ? `ignore_holidays[${index}]` : "ignore_holidays";
      throw new Failure(complaint(place, text, /^[\d\s./:-]+$/.test(text) ? error.message : unknown));
    }
  }
  return { names, dates };
}

function fallsOn({ kind, wall }: Boundary, day: Day): boolean {
  if (kind === "once") return wall === wallMidnight(day);
  const [ignored, date] = [dateOfDay(Number(wall / DAY)), dateOfDay(day)];
  return ignored.month === date.month && ignored.day === date.day;
}

/** What is left of a holiday. An ignored date takes only its own day out of a holiday of several. */
export function dropIgnored(holiday: Holiday, { names, dates }: IgnoredHolidays): Holiday[] {
  if (names.size > 0 && holiday.names.some((name) => names.has(simplify(name)))) return [];
  const days: Day[] = [];
  for (let day = Number(holiday.from / DAY); wallMidnight(day) < holiday.until; day++) days.push(day);
  const kept = days.filter((day) => !dates.some((date) => fallsOn(date, day)));
  if (kept.length === days.length) return [holiday];
  return kept.map((day) => ({
    ...holiday,
    from: wallMidnight(day),
    until: wallMidnight(day + 1),
  }));
}
