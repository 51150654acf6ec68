// A calendar in a file, as a gate's `except_file` and `next --except-file` read it.
import { readRawFile } from "../input/document.ts";
import { type AppliedCalendar, applyCalendar, type CalendarUse } from "./apply-calendar.ts";
import { MAX_CALENDAR_BYTES } from "./calendar.ts";
import { readCalendar } from "./read-calendar.ts";

export async function readCalendarFile(path: string, use: CalendarUse): Promise<AppliedCalendar> {
  const { name } = use;
  const bytes = readRawFile(path, name, MAX_CALENDAR_BYTES);
  const applied = await applyCalendar(await readCalendar(bytes, { name, isFetched: false }), use);
  if (bytes.length > 0) return applied;
  const warning = `${name} has no bytes at all, so it closes nothing. A step that failed may have left it so. If it is meant to be empty, write [] in it.`;
  return { ...applied, describe: (now) => ({ ...applied.describe(now), warnings: [warning] }) };
}
