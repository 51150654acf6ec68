// Advice on `except_holidays`, where it closes other days than its author expects.
import { listed } from "../../input/words.ts";
import { offsetAt } from "../../time/calendar.ts";
import { DAY, type Instant } from "../../time/instant.ts";
import { parseLocation } from "../../time/location.ts";
import type { Hint } from "../hints/hint.ts";
import type { ScheduleSettings } from "../settings.ts";
import type { Region } from "./data.ts";
import { findGap, UK_PARTS } from "./gaps.ts";

export function gapHints({ code }: Region): Hint[] {
  if (code === "GB") {
    const text = `except_holidays: GB leaves out the August bank holiday, whose date differs within the United Kingdom. Write one or more of ${listed(UK_PARTS)}.`;
    return [{ code: "holidays-of-gb", text }];
  }
  const gap = findGap(code);
  if (gap === undefined) return [];
  const text = `the holiday data for ${code} is known to be incomplete: it leaves out ${gap}. Compare \`roughtime-resource next --calendar\` with an official list, and add each missing date to except.`;
  return [{ code: "holidays-incomplete", text }];
}

export function locationHints(
  regions: readonly Region[],
  { zone, hasLocation }: Pick<ScheduleSettings, "zone" | "hasLocation">,
  now: Instant,
): Hint[] {
  if (hasLocation) return [];
  const elsewhere = regions.find(({ zoneName }) => {
    const own = parseLocation(zoneName);
    return [now, now + 182n * DAY].some((instant) => offsetAt(own, instant) !== offsetAt(zone, instant));
  });
  if (elsewhere === undefined) return [];
  const text = `location is not set, so the holidays of ${elsewhere.code} begin and end at midnight in ${zone.name}, not at midnight there. Set location to the zone that you mean, such as "${elsewhere.zoneName}".`;
  return [{ code: "holidays-without-location", text }];
}
