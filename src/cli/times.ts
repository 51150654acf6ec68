// Plain `next`: a timer's coming versions.
import { columns } from "../input/words.ts";
import { SCHEDULE_KEYS } from "../resource/source.ts";
import { buildTimetable, type Timetable } from "../schedule/timetable.ts";
import { comingVersions } from "../schedule/turn.ts";
import { UTC } from "../time/calendar.ts";
import { formatDistance } from "../time/duration.ts";
import { type Instant, max } from "../time/instant.ts";
import { formatForPeople, formatRfc3339 } from "../time/rfc3339.ts";
import { checkEveryHints } from "./resource-hints.ts";
import { formatWithWeekday, type Section, type Subject, type View } from "./view.ts";

/** Why no version follows `last`, the end of what is `shown`, or why none comes at all. */
export function endNote(
  timetable: Timetable,
  last: Instant | undefined,
  from: Instant,
  shown: string,
): string {
  const reason = timetable.whyNever(last, max(from, last ?? from));
  return `${last === undefined ? "it never fires" : `after ${shown}, it never fires`}: ${reason}`;
}

export function timingHints({ timer, hidden }: Subject, timetable: Timetable, from: Instant): string[] {
  // A hidden backlog may be the very one that a hint asks for.
  const hints = timetable
    .hints(from)
    .filter((hint) => !(hidden.includes("backlog") && hint.includes("backlog")));
  return [...checkEveryHints(timer, timetable.schedule, from), ...hints];
}

async function show(subject: Subject, count: number): Promise<Section> {
  const { zone } = subject.source.schedule;
  const timetable = await buildTimetable(subject.source.schedule);
  const from = await subject.start();
  const times = comingVersions(timetable.schedule, from, count);
  const rows = times.map((time) => [
    formatWithWeekday(time, zone),
    formatForPeople(time, UTC),
    formatDistance(time - from) + (time < from ? ", caught up by the first check" : ""),
  ]);
  const held = times.length > 0 ? timetable.heldBy(undefined, from) : undefined;
  return {
    lines: [...(held === undefined ? [] : [held]), ...columns(rows)],
    json: { times: times.map((time) => formatRfc3339(time, zone)) },
    notes: times.length < count ? [endNote(timetable, times.at(-1), from, "these")] : [],
    hints: timingHints(subject, timetable, from),
  };
}

export const TIMES: View = {
  noun: "times",
  // Unbroken checks leave no backlog.
  keys: SCHEDULE_KEYS.filter((key) => key !== "backlog"),
  defaultCount: 5,
  emptyJson: { times: [] },
  show,
};
