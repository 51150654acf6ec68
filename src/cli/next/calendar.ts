// `next --calendar`: the coming months, with the days on which a timer fires and those that are closed.
import type { Zone } from "luxon";
import type { ClosedTime } from "../../schedule/closed/closures.ts";
import { buildClosedTime } from "../../schedule/closed/except.ts";
import { buildOpenTime, type OpenTime } from "../../schedule/open.ts";
import { buildTimetable } from "../../schedule/timetable.ts";
import { type Schedule, type Turn, versionForTurn } from "../../schedule/turn.ts";
import { type Day, dayInZone, startOfDay } from "../../time/calendar.ts";
import { END_OF_TIME, type Instant, min } from "../../time/instant.ts";
import { formatRfc3339 } from "../../time/rfc3339.ts";
import { listClosures } from "./closure-list.ts";
import { drawMonths, formatDay, monthsFrom } from "./months.ts";
import { endNote, TIMES, timingHints } from "./times.ts";
import { formatSpan, formatWithWeekday, type Section, type Subject, type View } from "./view.ts";

interface Firings {
  readonly days: ReadonlySet<Day>;
  /** The last version that was looked at, and the first turn beyond the months. */
  readonly last: Instant | undefined;
  readonly following: Turn | undefined;
}

const FIRES = "*";
const OPEN = "+";
const CLOSED = "x";
const PARTLY_CLOSED = "~";
const LEGEND = [
  [FIRES, "fires"],
  [OPEN, "a window is open, and nothing fires"],
  [CLOSED, "closed all day"],
  [PARTLY_CLOSED, "closed for part of the day"],
] as const;

/** Each run of stock's rule sets the next, so they are followed one by one, unless they come thicker than this. */
const MAX_RUNS_A_DAY = 300;

function findFirings(schedule: Schedule, from: Instant, end: Instant, zone: Zone): Firings {
  const days = new Set<Day>();
  let last: Instant | undefined;
  let turn = schedule(undefined, from);
  for (let runs = 0; turn !== undefined && turn.at < end; ) {
    const day = dayInZone(zone, turn.at);
    const tomorrow = startOfDay(day + 1, zone);
    runs = days.has(day) ? runs + 1 : 1;
    days.add(day);
    last = versionForTurn(turn, turn.at);
    if (turn.kind === "slot" && tomorrow > turn.at) turn = schedule(tomorrow - 1n, tomorrow);
    else turn = schedule(last, runs === MAX_RUNS_A_DAY ? tomorrow : turn.at);
  }
  return { days, last, following: turn };
}

/** Closures that touch or overlap may close a day between them. */
function closedMark(closed: ClosedTime, start: Instant, end: Instant): string {
  let closure = closed.next(start);
  if (closure === undefined || closure.from >= end) return "";
  for (let at = start; closure !== undefined && closure.from <= at; closure = closed.next(at)) {
    at = closure.until;
    if (at >= end) return CLOSED;
  }
  return PARTLY_CLOSED;
}

/** The days that the windows of `duration` reach into, and the first of those windows in words. */
function findWindows(
  { next, settings: { zone } }: OpenTime,
  from: Instant,
  end: Instant,
): { days: Set<Day>; lines: string[] } {
  const days = new Set<Day>();
  const first = next(from);
  for (let span = first; span.kind === "open" && span.open < end; ) {
    const lastDay = dayInZone(zone, min(span.close, end) - 1n);
    for (let day = dayInZone(zone, span.open); day <= lastDay; day++) days.add(day);
    span = next(startOfDay(lastDay + 1, zone));
  }
  return { days, lines: first.kind === "open" ? [`the first window is ${formatSpan(first, zone)}`] : [] };
}

async function show(subject: Subject, count: number): Promise<Section> {
  const settings = subject.source.schedule;
  const { zone } = settings;
  const timetable = await buildTimetable(settings, subject.closures);
  const closed = await buildClosedTime(settings, subject.closures);
  const from = await subject.start();
  const today = dayInZone(zone, from);
  const months = monthsFrom(today, count);
  const firstDay = months[0]?.first ?? today;
  const length = months.reduce((sum, month) => sum + month.length, 0);
  const end = startOfDay(firstDay + length, zone);
  const { days, last, following } = findFirings(timetable.schedule, from, end, zone);
  const closures = closed.between(startOfDay(firstDay, zone), end);

  const windows =
    settings.duration === undefined
      ? undefined
      : findWindows(await buildOpenTime(settings, subject.closures), from, end);

  const used = new Set<string>();
  const grid = drawMonths(months, (day) => {
    if (day < today) return undefined;
    const openMark = windows?.days.has(day) ? OPEN : "";
    const marks = [
      days.has(day) ? FIRES : openMark,
      closedMark(closed, startOfDay(day, zone), startOfDay(day + 1, zone)),
    ];
    for (const mark of marks) used.add(mark);
    return marks.join("");
  });
  const legend = LEGEND.flatMap(([mark, meaning]) => (used.has(mark) ? `${mark} ${meaning}` : []));
  const reasons = listClosures(closures, length, from, zone);
  const first = timetable.schedule(undefined, from);
  const outlook = first === undefined ? [] : [`the first run is on ${formatWithWeekday(first.at, zone)}`];
  const key = [legend.join("    "), ...reasons].filter((line) => line !== "");
  return {
    lines: [...grid, "", ...key, ...(key.length > 0 ? [""] : []), ...outlook, ...(windows?.lines ?? [])],
    json: {
      days: [...days].map(formatDay),
      ...(windows && { open: [...windows.days].map(formatDay) }),
      closed: closures
        .filter(({ until }) => until > from)
        .map((closure) => ({
          from: formatRfc3339(closure.from, zone),
          until: closure.until < END_OF_TIME ? formatRfc3339(closure.until, zone) : null,
          reason: closure.reason,
        })),
    },
    notes: following === undefined ? [endNote(timetable, last, from, "the marked days")] : [],
    hints: await timingHints(subject, timetable, from, end),
  };
}

export const CALENDAR: View = { ...TIMES, defaultCount: 4, emptyJson: { days: [], closed: [] }, show };
