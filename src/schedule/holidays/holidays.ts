// The closed time of `except_holidays`, less `ignore_holidays`.
import type { Zone } from "luxon";
import { dateOfDay, dayInZone, resolve } from "../../time/calendar.ts";
import { ascending, DAY } from "../../time/instant.ts";
import type { ClosedTime, Closure, Closures } from "../closed/closures.ts";
import type { ScheduleSettings } from "../settings.ts";
import { loadRegion, type Region } from "./data.ts";
import { gapHints, locationHints } from "./hints.ts";
import { dropIgnored, type IgnoredHolidays, parseIgnored } from "./ignored.ts";
import { parseRegionCodes } from "./region.ts";

/** A previous version may lie in any year, but far from ours the package throws, or never returns. */
const FIRST_YEAR = 1970;
const LAST_YEAR = 2999;
/** How far a holiday may reach into the next year. */
const MAX_DAYS = 14;
/** With the others ignored, a holiday that needs a certain weekday may be the next, and this far away. */
const MAX_YEARS = 12;

function closeHolidays(region: Region, ignored: IgnoredHolidays, zone: Zone): Closures {
  const closuresIn = (year: number): Closure[] =>
    region
      .holidaysIn(year)
      .flatMap((holiday) => dropIgnored(holiday, ignored))
      .sort((a, b) => ascending(a.from, b.from))
      .map(({ name, from, until }) => ({
        from: resolve(zone, from),
        until: resolve(zone, until),
        reason: `${name} in ${region.code}`,
        recurs: true,
        dayOff: until - from >= DAY,
      }));
  const years = new Map<number, Closure[]>();
  return (instant) => {
    const today = dayInZone(zone, instant);
    const first = Math.max(dateOfDay(today - MAX_DAYS).year, FIRST_YEAR);
    const last = Math.min(dateOfDay(today).year + MAX_YEARS, LAST_YEAR);
    for (let year = first; year <= last; year++) {
      const closures = years.get(year) ?? closuresIn(year);
      years.set(year, closures);
      const closure = closures.find(({ from, until }) => until > instant && until > from);
      if (closure !== undefined) return closure;
    }
    return undefined;
  };
}

export function parseHolidays(
  settings: Pick<ScheduleSettings, "zone" | "hasLocation" | "exceptHolidays" | "ignoreHolidays">,
): { readonly closures: Closures[]; readonly hints: ClosedTime["hints"] } {
  const regions = parseRegionCodes(settings.exceptHolidays).map(loadRegion);
  const ignored = parseIgnored(settings.ignoreHolidays, regions);
  return {
    closures: regions.map((region) => closeHolidays(region, ignored, settings.zone)),
    hints: (now) => [...regions.flatMap(gapHints), ...locationHints(regions, settings, now)],
  };
}
