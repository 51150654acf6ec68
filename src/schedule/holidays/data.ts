// One region's public holidays, on the wall clock. They come from date-holidays, whose data is under CC BY-SA.
import Holidays, { type HolidaysTypes } from "date-holidays";
import type { WallTime } from "../../time/calendar.ts";
import { DAY, fromMillis, max } from "../../time/instant.ts";

// The package counts in local Dates, which a clock change on the host would shift. Nothing else reads the host's zone.
process.env.TZ = "UTC";

/** Whole days, or a few hours of one. */
export interface Holiday {
  /** In English, where the data has that. */
  readonly name: string;
  /** Its names in the region's languages too, and those of the holiday that it is a substitute for. */
  readonly names: readonly string[];
  readonly from: WallTime;
  readonly until: WallTime;
}

export interface Region {
  readonly code: string;
  /** The name of its main time zone. */
  readonly zoneName: string;
  /** The names of its holidays, of any year. */
  readonly names: readonly string[];
  /** The holidays that begin in a year. */
  readonly holidaysIn: (year: number) => Holiday[];
}

/** What `getRules` gives. The package's types leave it out. */
type Rule = HolidaysTypes.HolidayRule & { readonly substitute?: boolean };

/** What the package adds to the English name of a substitute. */
const SUBSTITUTE = " (substitute day)";

/** The package lists a holiday by its date, but an Islamic or Hebrew one starts on the evening before. */
function placeOnWallClock({ date, start, end }: HolidaysTypes.Holiday): Pick<Holiday, "from" | "until"> {
  const midnight: WallTime = fromMillis(Date.parse(date.slice(0, 10)));
  const [from, until] = [fromMillis(start.getTime()), fromMillis(end.getTime())];
  // What is left over is the eve: Turkey's feast of 90 hours is three days and the afternoon before them.
  const days = (until - from) / DAY;
  return days > 0n ? { from: midnight, until: midnight + days * DAY } : { from: max(from, midnight), until };
}

export function loadRegion(code: string): Region {
  const source = new Holidays(code, { languages: ["en"] });
  // With no zone, its times are those of the wall clock, and our own zone rules place them.
  source.setTimezone("");
  const rules = source.getRules() as unknown as Rule[];
  const languages = source.getLanguages();
  const ownNames = ({ name }: Rule): string[] =>
    typeof name === "string" ? [name] : languages.flatMap((language) => name?.[language] ?? []);
  const publicRules = rules.filter(({ type }) => type === "public");
  /** The data ties a substitute to its holiday by the name, or by the date that its rule starts from. */
  const originals = (substitute: Rule): Rule[] => {
    const date = /^substitutes (.+?) (?:and )?if /.exec(substitute.rule)?.[1];
    const name = substitute.substitute ? ownNames(substitute)[0] : undefined;
    return publicRules.filter((rule) => rule.rule === date || (name && ownNames(rule)[0] === name));
  };

  const namesByRule = new Map<string, string[]>();
  for (const rule of rules) {
    const holidays = originals(rule);
    // A substitute counts whatever its own type: the data calls that of Veterans Day a bank holiday.
    if (rule.type !== "public" && holidays.length === 0) source.unsetRule(rule.rule);
    else namesByRule.set(rule.rule, [rule, ...holidays].flatMap(ownNames));
  }
  const substitutes = rules.filter(({ rule, substitute }) => substitute && namesByRule.has(rule));
  return {
    code,
    zoneName: source.getTimezones()[0] ?? "UTC",
    names: [
      ...[...namesByRule.values()].flat(),
      ...substitutes.map((rule) => ownNames(rule)[0] + SUBSTITUTE),
    ],
    holidaysIn: (year) =>
      source.getHolidays(year).map((holiday) => ({
        ...placeOnWallClock(holiday),
        name: holiday.name,
        names: [holiday.name, ...(namesByRule.get(holiday.rule) ?? [])],
      })),
  };
}
