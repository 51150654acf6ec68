// The time that events close. Repeats are found when they are asked for, so a rule never runs out at a horizon.
import type { Zone } from "luxon";
import { Failure } from "../../input/failure.ts";
import { printable, quote } from "../../input/words.ts";
import type { Closure, Closures } from "../../schedule/closed/closures.ts";
import { dayInZone, offsetAt, resolve, wallMidnight } from "../../time/calendar.ts";
import { abs, DAY, END_OF_TIME, HOUR, type Instant, max } from "../../time/instant.ts";
import type { CalendarUse } from "../apply-calendar.ts";
import type { Calendar } from "../calendar.ts";
import type { PlacedEntry } from "../describe.ts";
import {
  type CalendarEvent,
  DAY_SECONDS,
  fromSeconds,
  isSkipped,
  type Length,
  type Rule,
  type WallSeconds,
  wholeSeconds,
} from "./event.ts";
import { buildRecurrence, LAST_SECOND } from "./recurrence.ts";
import { buildZone } from "./zones.ts";

/** What places an event's wall-clock times. */
interface Setting {
  /** The event's own zone. */
  readonly zone: Zone;
  readonly location: Zone;
  readonly reason: string;
  /** What messages call the event. */
  readonly subject: string;
}

type Repeats = NonNullable<CalendarEvent["repeats"]>;

/** A search for open time walks to the end of a rule that ends within this. It may give up on a longer one. */
const SEARCHED_TO_END = 5 * 366 * DAY_SECONDS;
/** How many repeats in a row may fall in an hour that a clock change skips. */
const MAX_EMPTY = 1000;

function isOneWholeDay(from: Instant, until: Instant, location: Zone): boolean {
  if (abs(until - from - DAY) > 2n * HOUR) return false;
  const day = dayInZone(location, from);
  return from === resolve(location, wallMidnight(day)) && until === resolve(location, wallMidnight(day + 1));
}

function place(
  start: WallSeconds,
  { onWall, elapsed }: Length,
  { zone, location, reason }: Setting,
): Closure {
  const from = resolve(zone, fromSeconds(start));
  // Programs write "no end" as the last day of 9999.
  const isEndless = start + onWall + elapsed > LAST_SECOND - 2 * DAY_SECONDS;
  const until = isEndless ? END_OF_TIME : resolve(zone, fromSeconds(start + onWall)) + fromSeconds(elapsed);
  return { from, until, reason, recurs: false, dayOff: isOneWholeDay(from, until, location) };
}

function placeRule(rule: Rule, { length, skips }: Repeats, setting: Setting): Closures {
  const { after } = buildRecurrence(rule);
  const firstEndingAfter: Closures = (instant) => {
    const wallEnd = instant - fromSeconds(length.elapsed);
    let start = after(wholeSeconds(wallEnd + offsetAt(setting.zone, wallEnd)) - length.onWall);
    for (let empty = 0; start !== undefined; start = after(start)) {
      if (isSkipped(skips, start)) continue;
      const closure = place(start, length, setting);
      if (closure.until > max(instant, closure.from))
        return { ...closure, recurs: (rule.last ?? Infinity) - start > SEARCHED_TO_END };
      if (++empty > MAX_EMPTY)
        throw new Failure("Its repeats all fall in an hour that the clock skips. Move it.");
    }
    return undefined;
  };
  return (instant) => {
    try {
      return instant < END_OF_TIME ? firstEndingAfter(instant) : undefined;
    } catch (error) {
      throw error instanceof Failure
        ? new Failure(`${setting.subject} cannot be read. ${error.message}`)
        : error;
    }
  };
}

function lastEnd(rule: Rule, { length, skips }: Repeats, setting: Setting): Instant[] {
  if (rule.last === undefined) return [END_OF_TIME];
  const { upTo } = buildRecurrence(rule);
  let last: WallSeconds | undefined = rule.last;
  while (last !== undefined && isSkipped(skips, last)) last = upTo(last - 1);
  return last === undefined ? [] : [place(last, length, setting).until];
}

function placeEvent({ title, dates, repeats }: CalendarEvent, setting: Setting): PlacedEntry {
  const rules = repeats && repeats.length.onWall + repeats.length.elapsed > 0 ? repeats.rules : [];
  // An event's first start is mostly its rule's first too, and is then left to the rule.
  const isRepeat = ({ start, length }: CalendarEvent["dates"][0]): boolean =>
    length.onWall === repeats?.length.onWall &&
    length.elapsed === repeats.length.elapsed &&
    rules.some((rule) => buildRecurrence(rule).upTo(start) === start);
  const dated = dates
    .filter((date) => !isRepeat(date))
    .map(({ start, length }) => place(start, length, setting))
    .filter(({ from, until }) => from < until);
  const ends = [
    ...dated.map(({ until }) => until),
    ...(repeats ? rules.flatMap((rule) => lastEnd(rule, repeats, setting)) : []),
  ];
  return {
    title,
    closures: [...dated, ...(repeats ? rules.map((rule) => placeRule(rule, repeats, setting)) : [])],
    end: ends.length === 0 ? undefined : ends.reduce((latest, end) => max(latest, end)),
  };
}

export function placeEvents(
  { events, zones }: Calendar,
  { name, zone: location }: CalendarUse,
): PlacedEntry[] {
  const named = new Map<string | undefined, Zone>(
    zones.map(([key, definition]) => [key, buildZone(definition)]),
  );
  return events.map((event) =>
    placeEvent(event, {
      zone: named.get(event.zone) ?? location,
      location,
      reason: printable(event.title) || "an event without a title",
      subject: `in ${name}, the event ${quote(event.title)}`,
    }),
  );
}
