// Public holidays, from the date-holidays package, whose data is under CC BY-SA.
import Holidays, { type HolidaysTypes } from "date-holidays";
import type { Zone } from "luxon";
import { Failure } from "../../input/failure.ts";
import { complaint } from "../../input/schema.ts";
import { listed, nearest, tidy } from "../../input/words.ts";
import { dateOfDay, dayOf, resolve, type WallTime } from "../../time/calendar.ts";
import { ceilDiv, DAY, fromMillis } from "../../time/instant.ts";
import type { Closure, Closures } from "./closures.ts";

// The package counts in local Dates, which a clock change on the host would shift. Nothing else reads the host's zone.
process.env.TZ = "UTC";

/** A previous version may lie in any year, but far from ours the package throws, or never returns. */
const FIRST_YEAR = 1970;
const LAST_YEAR = 2999;
/** How far a holiday may reach into the next year. */
const MAX_DAYS = 14;
const MAX_SUGGESTIONS = 5;
const ALIASES: Record<string, string> = { UK: "GB", USA: "US", UAE: "AE" };

/** The ISO 3166 codes of a country's parts, each with its name. */
function partsOf(atlas: Holidays, country: string): [string, string][] {
  return Object.entries(atlas.getStates(country, "en") ?? {}).map(([part, name]) => [
    `${country}-${part}`,
    name,
  ]);
}

/** The package itself takes any code, and finds no holidays in one that it does not know. */
function isRegion(atlas: Holidays, code: string): boolean {
  if (!/^[A-Z]{2}(-|$)/.test(code)) return false;
  if (code.length > 2) return partsOf(atlas, code.slice(0, 2)).some(([part]) => part === code);
  return new Holidays(code, { types: ["public"] }).getTimezones().length > 0;
}

function unknownRegion(atlas: Holidays, code: string): string {
  const countries = Object.entries(atlas.getCountries("en"));
  const [head = "", ...tail] = code.split(/[-_./ ]/);
  const country = ALIASES[head] ?? head;
  const isCountry = countries.some(([known]) => known === country);
  const regions = [...countries, ...countries.flatMap(([known]) => partsOf(atlas, known))];
  const within = (edits: number, typed: string, known: string): boolean =>
    nearest(typed, [known], edits) !== undefined;
  const wanted = [country, ...tail].join("-");
  const part = isCountry && tail.length > 0 ? tail.join(" ") : code;
  const tests: ((region: [string, string]) => boolean)[] = [
    ([known]) => known === wanted,
    ([, name]) => within(part.length > 5 ? 2 : 0, part, name),
    ([known]) => known.startsWith(isCountry ? `${country}-` : head.charAt(0)) && within(1, wanted, known),
    ([known]) => known === country,
  ];
  const near = [...new Set(tests.flatMap((test) => regions.filter(test)))]
    .slice(0, MAX_SUGGESTIONS)
    .map(([known, name]) => `${known} (${name})`);
  const nearOnes = near.length > 0 ? ` The nearest: ${listed(near)}.` : "";
  return `No holidays are known for that region.${nearOnes} Write an ISO 3166 code, such as "US" or "DE-BY".`;
}

/** A holiday closes its named date and each further day that it spans, or else its few hours. */
function closureOf({ date, start, end, name }: HolidaysTypes.Holiday, code: string, zone: Zone): Closure {
  const midnight: WallTime = fromMillis(Date.parse(date.slice(0, 10)));
  const [begins, ends] = [fromMillis(start.getTime()), fromMillis(end.getTime())];
  const dayOff = ends - begins >= DAY;
  return {
    from: resolve(zone, dayOff || begins < midnight ? midnight : begins),
    until: resolve(zone, dayOff ? ceilDiv(ends, DAY) * DAY : ends),
    reason: `${name} in ${code}`,
    recurs: true,
    dayOff,
  };
}

function holidaysIn(code: string, zone: Zone): Closures {
  const holidays = new Holidays(code, { types: ["public"], languages: ["en"] });
  // With no zone, its times are those of the wall clock, and our own zone rules place them.
  holidays.setTimezone("");
  const years = new Map<number, Closure[]>();
  const inYear = (year: number): Closure[] => {
    const closures = years.get(year) ?? holidays.getHolidays(year).map((each) => closureOf(each, code, zone));
    years.set(year, closures);
    return closures;
  };
  return (instant) => {
    const today = dayOf(zone, instant);
    const first = Math.max(dateOfDay(today - MAX_DAYS).year, FIRST_YEAR);
    const last = Math.min(dateOfDay(today).year + 1, LAST_YEAR);
    for (let year = first; year <= last; year++) {
      const closure = inYear(year).find(({ from, until }) => until > instant && until > from);
      if (closure !== undefined) return closure;
    }
    return undefined;
  };
}

export function parseRegions(typed: readonly string[], zone: Zone): Closures[] {
  const atlas = new Holidays();
  const codes = typed.flatMap((text, index) =>
    text.split(",").map((each) => {
      const code = tidy(each).toUpperCase().replace(/[–—]/, "-");
      if (isRegion(atlas, code)) return code;
      const place = typed.length > 1 ? `except_holidays[${index}]` : "except_holidays";
      throw new Failure(complaint(place, each, unknownRegion(atlas, code)));
    }),
  );
  return [...new Set(codes)].map((code) => holidaysIn(code, zone));
}
