import { FixedOffsetZone, IANAZone, type Zone } from "luxon";
import { Failure } from "../input/failure.ts";
import { nearest, tidy } from "../input/words.ts";
import { UTC } from "./calendar.ts";
import { offsetMinutes } from "./rfc3339.ts";
import { loadZoneinfo, zoneinfoNames } from "./zoneinfo.ts";

export const LOCATION_FIX = 'Write a zone such as "Europe/Berlin", or an offset such as "+05:30".';

const MAX_TYPOS = 2;
const FIXED_OFFSET = /^(?:utc|gmt)? ?([+-](?:0?\d|1[0-4])(?::?[0-5]\d)?)$/i;
const ZONE_NAME = /^[\w+.-]{1,64}(\/[\w+.-]{1,64}){0,3}$/;

/** The only names of three or four letters that the tz database has. Node knows more, and guesses. */
const SHORT_ZONES = /^(cet|cuba|eet|eire|est|gmt|hst|iran|met|mst|prc|roc|rok|uct|wet|zulu)$/i;

const ABBREVIATIONS: readonly (readonly [RegExp, string])[] = [
  [/^p[sd]?t$/i, '"America/Los_Angeles"'],
  [/^md?t$/i, '"America/Denver"'],
  [/^c[sd]?t$/i, '"America/Chicago" or "Asia/Shanghai"'],
  [/^ed?t$/i, '"America/New_York"'],
  [/^ist$/i, '"Asia/Kolkata", "Europe/Dublin" or "Asia/Jerusalem"'],
  [/^bst$/i, '"Europe/London"'],
  [/^cest$/i, '"Europe/Berlin"'],
  [/^jst$/i, '"Asia/Tokyo"'],
  [/^ae[sd]t$/i, '"Australia/Sydney"'],
];

/** Only a near match, since a wrong zone that is valid would be worse than none. */
function zoneLike(name: string): string | undefined {
  const onDisk = zoneinfoNames();
  const names = onDisk.length > 0 ? onDisk : Intl.supportedValuesOf("timeZone");
  const cityName = (zone: string): string => zone.slice(zone.lastIndexOf("/") + 1).replaceAll(" ", "_");
  const city = nearest(cityName(name), names.map(cityName), name.includes("/") ? MAX_TYPOS : 0);
  return nearest(
    name,
    names.filter((zone) => cityName(zone) === city),
  );
}

function unknownZone(name: string): Failure {
  const meant = ABBREVIATIONS.find(([pattern]) => pattern.test(name))?.[1];
  if (meant !== undefined || /^[A-Z]{2,5}$/.test(name)) {
    return new Failure(
      `That is an abbreviation, not a time zone. ${meant ? `Write ${meant}.` : LOCATION_FIX}`,
    );
  }
  const like = zoneLike(name);
  return new Failure(
    `There is no such time zone${like ? `; the nearest is "${like}"` : ""}. ${LOCATION_FIX}`,
  );
}

/** Whether `zone` runs on Node's own rules, for want of a zoneinfo file. */
export function usesNodeRules(zone: Zone): boolean {
  return zone.type === "iana";
}

export function parseLocation(typed: string): Zone {
  const name = tidy(typed);
  // In stock, "Local" is the container's zone, which is UTC.
  if (/^(|local|utc|z)$/i.test(name)) return UTC;
  const offset = FIXED_OFFSET.exec(name)?.[1];
  if (offset !== undefined) return FixedOffsetZone.instance(offsetMinutes(offset));
  if (name.includes("..") || name.startsWith("/")) {
    throw new Failure(`That is a path that leaves the zoneinfo folder. ${LOCATION_FIX}`);
  }
  if (!ZONE_NAME.test(name)) throw unknownZone(name);
  const zone = loadZoneinfo(name);
  if (zone !== undefined) return zone;
  const abbreviation = /^[a-z]{3,4}$/i.test(name) && !SHORT_ZONES.test(name);
  if (abbreviation || !IANAZone.isValidZone(name)) throw unknownZone(name);
  return IANAZone.create(name);
}
