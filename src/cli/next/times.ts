// Plain `next`: a timer's coming versions.

import * as z from "zod/mini";
import { columns } from "../../input/words.ts";
import type { Timer } from "../../pipeline/timers.ts";
import { keysDeciding } from "../../resource/source.ts";
import { buildTimetable, type Timetable } from "../../schedule/timetable.ts";
import { comingVersions, type Schedule } from "../../schedule/turn.ts";
import { UTC } from "../../time/calendar.ts";
import { durationSchema, formatDistance, formatDuration } from "../../time/duration.ts";
import { type Instant, MINUTE, max } from "../../time/instant.ts";
import { formatForPeople, formatRfc3339 } from "../../time/rfc3339.ts";
import { formatWithWeekday, type Section, type Subject, type View } from "./view.ts";

const TURNS_TRIED = 20;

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

/** Tries the coming turns with a check that is as late as `check_every` lets it be. */
function checkEveryHints({ checkEvery }: Timer, schedule: Schedule, from: Instant): string[] {
  if (checkEvery === "never")
    return [
      "with check_every: never, it fires only when a person or a webhook has it checked. Drop check_every.",
    ];
  const every = z.safeParse(durationSchema(), checkEvery).data;
  if (every === undefined || every <= MINUTE) return [];

  const times = comingVersions(schedule, from, TURNS_TRIED);
  const isDue = (previous: Instant | undefined, check: Instant): boolean =>
    schedule(previous, check)?.at === check;
  // The first may be a late one, which tells nothing of the rest.
  const losesRuns = times.slice(1).some((time, index) => {
    const following = times[index + 2] ?? time + every;
    return following < time + every || ![every - 1n, every].every((lag) => isDue(times[index], time + lag));
  });
  if (!losesRuns) return [];
  return [
    `with check_every, checks come ${formatDuration(every)} or more apart, so they can miss some of these times. Drop check_every.`,
  ];
}

export function timingHints({ timer, hidden }: Subject, timetable: Timetable, from: Instant): string[] {
  // A hidden backlog may be the very one that a hint asks for.
  const hints = timetable
    .hints(from)
    .filter(({ code }) => !(code === "needs-backlog" && hidden.includes("backlog")));
  return [...checkEveryHints(timer, timetable.schedule, from), ...hints.map(({ text }) => text)];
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
  keys: keysDeciding("windows", "slots", "runs").filter((key) => key !== "backlog"),
  defaultCount: 5,
  emptyJson: { times: [] },
  show,
};
