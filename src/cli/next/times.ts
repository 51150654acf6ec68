// Plain `next`: a timer's coming versions.

import * as z from "zod/mini";
import { columns, listed } from "../../input/words.ts";
import { isGate } from "../../pipeline/puts.ts";
import type { Timer } from "../../pipeline/timers.ts";
import { keysDeciding } from "../../resource/source.ts";
import { gateHints } from "../../schedule/hints/gate.ts";
import type { Hint } from "../../schedule/hints/hint.ts";
import { buildOpenTime } from "../../schedule/open.ts";
import { buildTimetable, type Timetable } from "../../schedule/timetable.ts";
import { comingVersions, type Schedule } from "../../schedule/turn.ts";
import { UTC } from "../../time/calendar.ts";
import { durationSchema, formatDistance, formatDuration } from "../../time/duration.ts";
import { DAY, type Instant, MINUTE, max } from "../../time/instant.ts";
import { formatForPeople, formatRfc3339 } from "../../time/rfc3339.ts";
import { formatWithWeekday, type Section, type Subject, type View } from "./view.ts";

const TURNS_TRIED = 20;
const MAX_SLOTS_NAMED = 3;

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

/** Looks a year ahead, or as far as `lastShown`. */
function lapseHints(
  { source, hidden }: Subject,
  timetable: Timetable,
  from: Instant,
  lastShown: Instant,
): string[] {
  if (source.punctual !== undefined || hidden.includes("punctual")) return [];
  const slots = timetable.slotsAtRisk(from, max(from + 366n * DAY, lastShown));
  if (slots.length === 0) return [];
  const names = slots.slice(0, MAX_SLOTS_NAMED).map((slot) => formatForPeople(slot, source.schedule.zone));
  if (slots.length > names.length) names.push(`${slots.length - names.length} more`);
  return [
    `the ${slots.length > 1 ? "slots" : "slot"} of ${listed(names)} can be lost, since checks come 61 to 87 s apart, and closed time begins sooner than that. Add punctual: true, or move the slot earlier.`,
  ];
}

/** What the gates on the timer would be told. */
async function hintsForGates({ timer, source: { gateSchedule } }: Subject, from: Instant): Promise<Hint[]> {
  const hasWindows = gateSchedule.cron === undefined || gateSchedule.duration !== undefined;
  return hasWindows && timer.puts.some(isGate) ? gateHints(await buildOpenTime(gateSchedule), from) : [];
}

export async function timingHints(
  subject: Subject,
  timetable: Timetable,
  from: Instant,
  lastShown = from,
): Promise<string[]> {
  const { timer, hidden } = subject;
  // A hidden backlog may be the very one that a hint asks for.
  const hints = [...timetable.hints(from), ...(await hintsForGates(subject, from))].filter(
    ({ code }) => !(code === "needs-backlog" && hidden.includes("backlog")),
  );
  return [
    ...checkEveryHints(timer, timetable.schedule, from),
    ...new Set(hints.map(({ text }) => text)),
    ...lapseHints(subject, timetable, from, lastShown),
  ];
}

async function show(subject: Subject, count: number): Promise<Section> {
  const { zone } = subject.source.schedule;
  const timetable = await buildTimetable(subject.source.schedule, subject.closures);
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
    hints: await timingHints(subject, timetable, from, times.at(-1)),
  };
}

export const TIMES: View = {
  noun: "times",
  // Unbroken checks leave no backlog.
  keys: () => keysDeciding("windows", "slots", "runs").filter((key) => key !== "backlog"),
  defaultCount: 5,
  emptyJson: { times: [] },
  show,
};
