// What the zone names in an iCalendar file mean.
import type { Zone } from "luxon";
import { findIanaAliases, WINDOWS_TO_IANA_MAP } from "windows-iana";
import { Failure } from "../../input/failure.ts";
import { quote } from "../../input/words.ts";
import { parseLocation, usesNodeRules } from "../../time/location.ts";
import { allValues, type Component, oneValue, readMoment } from "./components.ts";
import type { Observance, ZoneDefinition } from "./event.ts";
import { readRule } from "./rule.ts";
import { buildZone } from "./zones.ts";

export interface ZoneNames {
  readonly find: (name: string) => Zone;
  /** The definitions of the zones that were asked for. */
  readonly used: () => [string, ZoneDefinition][];
}

/** CLDR's code for the zone that stands for a Windows name in all countries. */
const WORLD = "001";

function tryLocation(name: string): Zone | undefined {
  try {
    return parseLocation(name);
  } catch (error) {
    if (error instanceof Failure) return undefined;
    throw error;
  }
}

/** Of a zone's names, one that has a zoneinfo file: a system may lack old ones such as "Asia/Calcutta". */
function bestAlias(name: string): string | undefined {
  const zone = tryLocation(name);
  if (zone !== undefined && !usesNodeRules(zone)) return name;
  const hasFile = (alias: string): boolean => tryLocation(alias)?.type === "zoneinfo";
  return findIanaAliases(name).find(hasFile) ?? (zone && name);
}

/** The IANA name that is meant, even after a vendor's prefix, as in "/mozilla.org/20070129_1/Europe/Berlin". */
function findIanaName(name: string): string | undefined {
  const windows = WINDOWS_TO_IANA_MAP.find(
    ({ windowsName, territory }) => territory === WORLD && windowsName.toLowerCase() === name.toLowerCase(),
  );
  if (windows !== undefined) return bestAlias(windows.iana[0]);
  const parts = name.split("/");
  const endings = parts.slice(0, -1).map((_, index) => parts.slice(index).join("/"));
  return endings.map(bestAlias).find(Boolean);
}

function readOffset(part: Component, name: string): number {
  const text = oneValue(part, name)?.text ?? "";
  const [, sign, hours, minutes, seconds = 0] = /^([+-])(\d\d):(\d\d)(?::(\d\d))?$/.exec(text) ?? [];
  if (sign === undefined) throw new Failure(`Its VTIMEZONE has no valid ${name}. Export the calendar again.`);
  return (sign === "-" ? -1 : 1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

function readObservance(part: Component): Observance {
  const offsetBefore = readOffset(part, "TZOFFSETFROM");
  const onWall = (text: string): number => {
    const { wall, zone } = readMoment({ text, tzid: undefined });
    return zone === undefined ? wall : wall + offsetBefore;
  };
  const start = onWall(oneValue(part, "DTSTART")?.text ?? "");
  return {
    offsetBefore,
    offset: readOffset(part, "TZOFFSETTO"),
    starts: [start, ...allValues(part, "RDATE").map(({ text }) => onWall(text))],
    rules: allValues(part, "RRULE").flatMap(({ text }) => readRule(text, start, onWall) ?? []),
  };
}

/** A file's own rules for a known zone may be old, so they count only for a name that we do not know. */
function define(name: string, timezones: readonly Component[]): ZoneDefinition {
  if (name === "UTC") return name;
  const known = findIanaName(name);
  if (known !== undefined) return known;
  const parts = timezones.find((each) => allValues(each, "TZID")[0]?.text === name)?.[2] ?? [];
  if (parts.length > 0) return parts.map(readObservance);
  // To `location` these two mean UTC, but here they name some machine's own zone.
  if (!/^(local)?$/i.test(name) && tryLocation(name) !== undefined) return name;
  throw new Failure(
    `Its time zone ${quote(name)} is unknown, and no VTIMEZONE defines it. Use a name such as "Europe/Berlin".`,
  );
}

export function readZoneNames(timezones: readonly Component[]): ZoneNames {
  const known = new Map<string, { definition: ZoneDefinition; zone: Zone }>();
  return {
    find: (name) => {
      const found = known.get(name);
      if (found !== undefined) return found.zone;
      const definition = define(name.trim(), timezones);
      const zone = buildZone(definition);
      known.set(name, { definition, zone });
      return zone;
    },
    used: () => [...known].map(([name, { definition }]) => [name, definition]),
  };
}
