// A calendar in a file, as a gate's `except_file` and `next --except-file` read it.
import type { Zone } from "luxon";
import { readRawFile } from "../input/document.ts";
import { type AppliedCalendar, applyCalendar } from "./apply-calendar.ts";
import { MAX_CALENDAR_BYTES } from "./calendar.ts";
import { readCalendar } from "./read-calendar.ts";

/** A file is read once, since it may be a pipe, and then holds in any zone. */
export interface CalendarFile {
  readonly applyIn: (zone: Zone) => Promise<AppliedCalendar>;
}

export async function readCalendarFile(path: string, name: string): Promise<CalendarFile> {
  const bytes = readRawFile(path, name, MAX_CALENDAR_BYTES);
  const calendar = await readCalendar(bytes, { name, isFetched: false });
  const noBytes = `${name} has no bytes at all, so it closes nothing. A step that failed may have left it so. If it is meant to be empty, write [] in it.`;
  return {
    applyIn: async (zone) => {
      const applied = await applyCalendar(calendar, { name, zone });
      if (bytes.length > 0) return applied;
      return { ...applied, describe: (now) => ({ ...applied.describe(now), warnings: [noBytes] }) };
    },
  };
}
