// `params.except_file`. Only a put that has it loads a reader of calendars.
import type { Zone } from "luxon";
import { readCalendarFile } from "../../calendar/calendar-file.ts";
import { quote } from "../../input/words.ts";
import type { ClosureList } from "../../schedule/closed/closures.ts";
import { findBuildFile } from "../build-file.ts";

export async function readExceptFile(pattern: string, folder: string, zone: Zone): Promise<ClosureList> {
  const { path, shown } = await findBuildFile("params.except_file", pattern, folder);
  return (await readCalendarFile(path, { name: quote(shown), zone })).closures;
}
