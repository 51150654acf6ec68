// `params.except_file`. Only a put that has it loads a reader of calendars.
import type { Zone } from "luxon";
import type { AppliedCalendar } from "../../calendar/apply-calendar.ts";
import { readCalendarFile } from "../../calendar/calendar-file.ts";
import { quote } from "../../input/words.ts";
import { findBuildFile } from "../build-file.ts";

export async function readExceptFile(pattern: string, folder: string, zone: Zone): Promise<AppliedCalendar> {
  const { path, shown } = await findBuildFile("params.except_file", pattern, folder);
  return (await readCalendarFile(path, quote(shown))).applyIn(zone);
}
