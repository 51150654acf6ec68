// What a gate has understood, and where that may be open though its author meant it shut.
import { counted, listed, printable, quote, tidy } from "../../input/words.ts";
import { formatDuration } from "../../time/duration.ts";
import { ascending, DAY, END_OF_TIME, HOUR, type Instant, MINUTE, min } from "../../time/instant.ts";
import { formatForPeople } from "../../time/rfc3339.ts";
import { formatTimeOfDay } from "../../time/time-of-day.ts";
import type { Closure } from "../closed/closures.ts";
import { EVERY_DAY, formatDays } from "../days.ts";
import type { OpenRule } from "../open.ts";
import type { ScheduleSettings } from "../settings.ts";
import { isOvernight } from "../window.ts";
import type { Hint } from "./hint.ts";

const NOON = 12n * HOUR;
const MAX_GAP_HINTS = 3;

function describeWindows({
  hours,
  days = EVERY_DAY,
  cron,
  interval = DAY,
  duration,
  spread,
}: ScheduleSettings): string {
  const [start, stop] = [formatTimeOfDay(hours.start), formatTimeOfDay(hours.start + hours.length)];
  const isAllDay = hours.start === 0n && hours.length === DAY;
  const between = isAllDay
    ? "all day"
    : `from ${start} to ${stop}${isOvernight(hours) ? " the next day" : ""}`;
  const onDays = days.size === 7 ? "every day" : `on ${formatDays(days)}`;
  if (duration === undefined)
    return `${between}${isAllDay ? "" : ` (${formatDuration(hours.length)})`}, ${onDays}`;

  const lasting = `for ${formatDuration(duration)} from`;
  if (cron !== undefined) return `${lasting} each slot of ${listed(cron.expressions.map(quote))}`;
  const moved = spread === undefined ? "" : " (moved by spread)";
  if (interval < DAY)
    return `${lasting} a slot every ${formatDuration(interval)}${moved}, ${between}, ${onDays}`;
  const every =
    interval > DAY ? `every ${formatDuration(interval)}${days.size === 7 ? "" : `, ${onDays}`}` : onDays;
  return `${lasting} ${start}${moved}, ${every}`;
}

/** In one line: "open from 09:00 to 16:00 (7h), on Mon-Thu, in Europe/Berlin; closed on the holidays of DE". */
export function describeRule(settings: ScheduleSettings): string {
  const { zone, hasLocation, startAfter, stopAfter, except, exceptHolidays, ignoreHolidays } = settings;
  const names = (typed: readonly string[]): string => listed(typed.map((text) => printable(tidy(text))));
  const open = [
    `open ${describeWindows(settings)}`,
    `in ${zone.name}${hasLocation ? "" : " (no location is set)"}`,
    ...(startAfter === undefined ? [] : [`from ${formatForPeople(startAfter, zone)}`]),
    ...(stopAfter === undefined ? [] : [`until ${formatForPeople(stopAfter, zone)}`]),
  ];
  const ignored = ignoreHolidays.length === 0 ? "" : `, but for ${names(ignoreHolidays)}`;
  const exceptions = [except ?? []].flat().length;
  return [
    open.join(", "),
    exceptHolidays.length === 0
      ? "holidays are not closed"
      : `closed on the holidays of ${names(exceptHolidays)}${ignored}`,
    ...(exceptions === 0 ? [] : [`except has ${counted(exceptions, "exception")}`]),
  ].join("; ");
}

/** "9:00" to "5:00": the window would end on the same day, were `stop` in the afternoon. */
function forgottenPmHints({ start, stop, hours, endWithoutOffset }: ScheduleSettings): Hint[] {
  if (start === undefined || stop === undefined || stop.hasHalf || endWithoutOffset) return [];
  if (
    stop.sinceMidnight < HOUR ||
    stop.sinceMidnight >= NOON ||
    hours.start >= NOON + HOUR ||
    hours.length <= NOON
  )
    return [];
  const typed = formatTimeOfDay(stop.sinceMidnight).replace(/^0/, "");
  const text = `the window lasts ${formatDuration(hours.length)}, since stop is read as ${typed} the next morning. For the afternoon, write "${typed} PM"; to keep it as it is, write "${typed} AM".`;
  return [{ code: "forgotten-pm", text }];
}

function missingOffsetHints({ endWithoutOffset: end, hours }: ScheduleSettings): Hint[] {
  if (end === undefined) return [];
  const text = `${end} has no offset, so it is read in UTC, and the window lasts ${formatDuration(hours.length)}. Write an offset in both start and stop; or in neither, and set location.`;
  return [{ code: "missing-offset", text }];
}

function intervalHints({ interval, duration, align }: ScheduleSettings): Hint[] {
  if (interval === undefined || duration !== undefined) return [];
  const text = `a gate does not go by interval, so it is open in every window. To open it once every ${formatDuration(interval)}, add ${align ? "" : "align: true and "}duration, which says for how long.`;
  return [{ code: "interval-without-duration", text }];
}

/** The time that is left open after `closure`, if that looks like a slip. */
function describeGap(
  { until, reason, endsAtTypedMidnight }: Closure,
  { settings, closed, windows }: OpenRule,
): string | undefined {
  const next = closed.next(until);
  const gap = (next?.from ?? END_OF_TIME) - until;
  if (gap <= 0n || (gap > MINUTE && !endsAtTypedMidnight)) return undefined;
  if (windows.firstOpen(until) >= until + min(gap, DAY)) return undefined;
  const end = formatForPeople(until, settings.zone);
  return gap > MINUTE
    ? `closed time (${reason}) ends at ${end}, so that day is open. To close the day too, write to as a date without a time.`
    : `the gate is open for ${formatDuration(gap)} from ${end}, between two closures (${reason}; ${next?.reason}). Closed time stops just before the time in to: write the time at which the next closure begins, or a date alone.`;
}

function gapHints(rule: OpenRule, now: Instant): Hint[] {
  const texts = rule.closed
    .coming(now - DAY)
    // An end such as 23:59 is off the round minutes. A day that is left open is worth a hint while it lasts.
    .filter(
      ({ until, endsAtTypedMidnight }) =>
        endsAtTypedMidnight || (until > now - MINUTE && until % (5n * MINUTE) !== 0n),
    )
    .sort((a, b) => ascending(a.until, b.until))
    .flatMap((closure) => describeGap(closure, rule) ?? []);
  const more = texts.length - MAX_GAP_HINTS;
  const rest = more > 0 ? [`closed time has ${counted(more, "more gap")} like these.`] : [];
  return [...texts.slice(0, MAX_GAP_HINTS), ...rest].map((text) => ({ code: "gap", text }));
}

export function gateHints(rule: OpenRule, now: Instant): Hint[] {
  const { settings, closed } = rule;
  return [
    ...intervalHints(settings),
    ...missingOffsetHints(settings),
    ...forgottenPmHints(settings),
    ...gapHints(rule, now),
    ...closed.hints(now),
  ];
}
