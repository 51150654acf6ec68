// The names of weekdays and months, as people shorten them.
import { MONTH_NAMES, WEEKDAY_NAMES } from "./calendar.ts";

function indexAmong(names: readonly string[], stem: string): number | undefined {
  const index = names.findIndex((name) => stem.length >= 3 && name.toLowerCase().startsWith(stem));
  return index < 0 ? undefined : index;
}

/** 0 for Sunday, from "Sun", "Sun.", "Sunday" or "Sundays", in any letter case. */
export function weekdayNamed(name: string): number | undefined {
  const stem = name.toLowerCase().replace(/\.$/, "");
  return indexAmong(WEEKDAY_NAMES, stem.replace(/^(.*day|wed)s$/, "$1"));
}

/** 9 for September, from "Sep", "Sept." or "September", in any letter case. */
export function monthNamed(name: string): number | undefined {
  const index = indexAmong(MONTH_NAMES, name.toLowerCase().replace(/\.$/, ""));
  return index === undefined ? undefined : index + 1;
}
