// From one `VEVENT` to its starts and their lengths, on the wall clock of its own zone.
import ICAL from "ical.js";
import { Failure } from "../../input/failure.ts";
import { quote } from "../../input/words.ts";
import { offsetAt, resolve } from "../../time/calendar.ts";
import { allValues, type Component, type Moment, oneValue, readMoment, type Value } from "./components.ts";
import {
  type CalendarEvent,
  DAY_SECONDS,
  fromSeconds,
  isSkipped,
  type Length,
  type Skips,
  type WallSeconds,
  wholeSeconds,
} from "./event.ts";
import { readRule } from "./rule.ts";
import type { ZoneNames } from "./zone-names.ts";

export interface EventContext {
  readonly title: string;
  readonly zones: ZoneNames;
  /** The calendar's `X-WR-TIMEZONE`, which is the zone of its floating times. */
  readonly floatingZone: string | undefined;
  /** The `RECURRENCE-ID`s of the events that move or cancel an occurrence of this one. */
  readonly replaced: readonly Value[];
}

const DURATION = /^\+?P(?:\d+W)?(?:\d+D)?(?:T(?:\d+H)?(?:\d+M)?(?:\d+S)?)?(?<=[WDHMS])$/;
const ONE_DAY: Length = { onWall: DAY_SECONDS, elapsed: 0 };
/** Hawaii's midnight in UTC. A later time of day is the next midnight of a zone east of Greenwich. */
const LAST_WESTERN_MIDNIGHT = 10 * 3600;

const midnightBefore = (wall: WallSeconds): WallSeconds => Math.floor(wall / DAY_SECONDS) * DAY_SECONDS;

function toEpoch(wall: WallSeconds, zone: string, zones: ZoneNames): number {
  return wholeSeconds(resolve(zones.find(zone), fromSeconds(wall)));
}

/** What the clock of the event's `start` shows at `moment`. */
function onClock(start: Moment, { wall, zone }: Moment, zones: ZoneNames): WallSeconds {
  if (start.isDate) {
    // Outlook names a whole day by its local midnight, in UTC, and does not say in which zone.
    const isEastern =
      zone === "UTC" && wall % 900 === 0 && wall - midnightBefore(wall) > LAST_WESTERN_MIDNIGHT;
    return midnightBefore(wall) + (isEastern ? DAY_SECONDS : 0);
  }
  if (zone === undefined || start.zone === undefined || zone === start.zone) return wall;
  const epoch = toEpoch(wall, zone, zones);
  return epoch + wholeSeconds(offsetAt(zones.find(start.zone), fromSeconds(epoch)));
}

/** Days and weeks follow the wall clock, and hours are real time (RFC 5545 §3.3.6). */
function readDuration(text: string): Length {
  if (!DURATION.test(text))
    throw new Failure(`${quote(text)} is not a length. Write a DURATION such as P2D or PT4H.`);
  const { weeks, days, hours, minutes, seconds } = ICAL.Duration.fromString(text);
  return { onWall: (weeks * 7 + days) * DAY_SECONDS, elapsed: hours * 3600 + minutes * 60 + seconds };
}

function lengthBetween(start: Moment, end: Moment, zones: ZoneNames): Length {
  if (start.isDate !== end.isDate || (start.zone === undefined && end.zone !== undefined))
    throw new Failure(
      "Its start and its end are of different kinds. Make both dates, or both times in a zone.",
    );
  const length =
    start.zone === undefined || end.zone === undefined || start.zone === end.zone
      ? { onWall: end.wall - start.wall, elapsed: 0 }
      : { onWall: 0, elapsed: toEpoch(end.wall, end.zone, zones) - toEpoch(start.wall, start.zone, zones) };
  if (length.onWall + length.elapsed < 0) throw new Failure("It ends before it starts. Correct its DTEND.");
  return length;
}

function readLength(component: Component, start: Moment, zones: ZoneNames): Length {
  const [end, duration] = [oneValue(component, "DTEND"), oneValue(component, "DURATION")];
  // The two should not stand together. Where they do, as with Thunderbird's DURATION:PT0S, the longer counts.
  const [length = { onWall: 0, elapsed: 0 }] = [
    ...(end === undefined ? [] : [lengthBetween(start, readMoment(end), zones)]),
    ...(duration === undefined ? [] : [readDuration(duration.text)]),
  ].sort((a, b) => b.onWall + b.elapsed - a.onWall - a.elapsed);
  const seconds = length.onWall + length.elapsed;
  if (!start.isDate) return length;
  return seconds === 0 ? ONE_DAY : { onWall: Math.ceil(seconds / DAY_SECONDS) * DAY_SECONDS, elapsed: 0 };
}

/** An `RDATE` is a start, or a period with an end or a length of its own. */
function readExtraDate(
  value: Value,
  start: Moment,
  length: Length,
  zones: ZoneNames,
): CalendarEvent["dates"][0] {
  const [first = "", second] = value.text.split("/");
  const from = readMoment({ ...value, text: first });
  const wall = from.isDate
    ? from.wall + start.wall - midnightBefore(start.wall)
    : onClock(start, from, zones);
  if (second === undefined) return { start: wall, length };
  if (start.isDate)
    throw new Failure("It is of whole days, but an RDATE has a period of hours. Make that an event.");
  if (second.includes("P")) return { start: wall, length: readDuration(second) };
  const end = onClock(start, readMoment({ ...value, text: second }), zones);
  return { start: wall, length: lengthBetween({ ...start, wall }, { ...start, wall: end }, zones) };
}

function readSkips(values: readonly Value[], start: Moment, zones: ZoneNames): Skips {
  const moments = values.map(readMoment);
  return {
    starts: moments.filter(({ isDate }) => !isDate).map((moment) => onClock(start, moment, zones)),
    days: moments.filter(({ isDate }) => isDate).map(({ wall }) => wall),
  };
}

export function readEvent(component: Component, context: EventContext): CalendarEvent {
  const { title, zones, floatingZone, replaced } = context;
  const typedStart = oneValue(component, "DTSTART");
  if (typedStart === undefined) throw new Failure("It has no DTSTART. Give it a start, or remove it.");
  if (allValues(component, "EXRULE").length > 0)
    throw new Failure("It has an EXRULE, which is obsolete. List the dates to skip in EXDATE.");
  const start = readMoment({ ...typedStart, tzid: typedStart.tzid ?? floatingZone });
  if (start.zone !== undefined) zones.find(start.zone);
  const length = readLength(component, start, zones);
  const skips = readSkips([...allValues(component, "EXDATE"), ...replaced], start, zones);

  const readUntil = (text: string): WallSeconds => {
    const until = readMoment({ text, tzid: undefined });
    return until.isDate ? until.wall + DAY_SECONDS - 1 : onClock(start, until, zones);
  };
  const rules = allValues(component, "RRULE").flatMap(
    ({ text }) => readRule(text, start.wall, readUntil) ?? [],
  );
  const dates = [
    { start: start.wall, length },
    ...allValues(component, "RDATE").map((value) => readExtraDate(value, start, length, zones)),
  ].filter((date) => !isSkipped(skips, date.start));
  return {
    title,
    zone: start.zone,
    dates,
    repeats: rules.length === 0 ? undefined : { rules, length, skips },
  };
}
