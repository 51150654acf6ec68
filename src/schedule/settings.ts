// The keys of `source` that say when it fires, and which of them go together.
import { FixedOffsetZone } from "luxon";
import * as z from "zod/mini";
import { Failure } from "../input/failure.ts";
import {
  count,
  type Fields,
  flag,
  parsed,
  parsedText,
  parsedTexts,
  type Schema,
  type ValuesOf,
} from "../input/schema.ts";
import { listed, tidy } from "../input/words.ts";
import { UTC } from "../time/calendar.ts";
import { DATE_FIX, parseDate, resolveDate, resolveDateEnd } from "../time/date.ts";
import { durationSchema } from "../time/duration.ts";
import { DAY, type Duration, END_OF_TIME, type Instant, MINUTE, min, SECOND } from "../time/instant.ts";
import { LOCATION_FIX, parseLocation } from "../time/location.ts";
import { formatForPeople } from "../time/rfc3339.ts";
import { type ClockTime, parseTimeOfDay, TIME_OF_DAY_FIX } from "../time/time-of-day.ts";
import type { CronSetting } from "./cron/cron.ts";
import { DAYS_FIX, parseDays, type Weekdays } from "./days.ts";
import { hoursBetween, type WindowRule } from "./window.ts";

export interface ScheduleSettings extends WindowRule {
  /** Whether `location` was set and is not blank, or `zone` is UTC by default. */
  readonly hasLocation: boolean;
  readonly interval: Duration | undefined;
  readonly start: ClockTime | undefined;
  readonly stop: ClockTime | undefined;
  /** The end of the window that was typed without an offset, if the other has one that is not UTC's. */
  readonly endWithoutOffset: "start" | "stop" | undefined;
  readonly startAfter: Instant | undefined;
  readonly stopAfter: Instant | undefined;
  /** The last instant that a version may have, with `stop_after` or without. */
  readonly last: Instant;
  /** As typed. Like `cron` and the regions, it is read by code that only its users load. */
  readonly except: unknown;
  readonly exceptHolidays: readonly string[];
  readonly ignoreHolidays: readonly string[];
  /** The weekdays that `15W` and `LW` may fall on, if the source names them. */
  readonly workingDays: Weekdays | undefined;
  /** Whether a calendar on the web closes more time. It can change while the source stays the same. */
  readonly hasExceptUrl: boolean;
  readonly initialVersion: boolean;
  readonly align: boolean;
  readonly cron: CronSetting | undefined;
  /** How long the window of each slot lasts. Only a source with slots has one. */
  readonly duration: Duration | undefined;
  readonly catchUp: Duration | undefined;
  readonly backlog: number;
  readonly spread: string | undefined;
}

/** Also how far a check counts the slots that it skips. */
export const MAX_BACKLOG = 1000;

const MAX_EXPRESSIONS = 64;
const CRON_FIX = `Write an expression such as "30 6 * * Mon-Fri", or a list of up to ${MAX_EXPRESSIONS}.`;
const REGION_FIX = `Write a code such as "US" or "DE-BY", or a list. Quote Norway's "NO", which YAML reads as false.`;
const HOLIDAY_FIX = `Write a holiday's name or a date, such as "Columbus Day" or "2027-11-11", or a list.`;
const NUMBER_AS_TIME_FIX =
  'YAML reads an unquoted 0700 as 448, and some tools read 19:00 as 1140, so quote it: "0700", "19:00" or "7:00 AM".';

function timeOfDay(): Schema<ClockTime> {
  const text = z.string({
    error: ({ input }) => (typeof input === "number" ? NUMBER_AS_TIME_FIX : TIME_OF_DAY_FIX),
  });
  return z.pipe(text, parsed(parseTimeOfDay));
}

function cron(key: CronSetting["key"]): Schema<CronSetting> {
  return parsedTexts((expressions) => {
    if (expressions.length === 0 || expressions.length > MAX_EXPRESSIONS) throw new Failure(CRON_FIX);
    return { key, expressions };
  }, CRON_FIX);
}

export const WINDOW_FIELDS = {
  start: timeOfDay,
  stop: timeOfDay,
  days: () => parsedTexts(parseDays, DAYS_FIX),
  location: () => parsedText((text) => (tidy(text) === "" ? undefined : parseLocation(text)), LOCATION_FIX),
  start_after: () => parsedText(parseDate, DATE_FIX),
  stop_after: () => parsedText(parseDate, DATE_FIX),
  except: z.unknown,
  except_url: z.unknown,
  except_holidays: () => parsedTexts((regions) => regions, REGION_FIX),
  ignore_holidays: () => parsedTexts((holidays) => holidays, HOLIDAY_FIX),
  working_days: () => parsedTexts(parseDays, DAYS_FIX),
  cron: () => cron("cron"),
  expression: () => cron("expression"),
} satisfies Fields;

export const SLOT_FIELDS = {
  interval: durationSchema,
  align: flag,
  duration: () =>
    durationSchema({
      least: SECOND,
      fix: 'Write how long each window lasts, such as "6h"; "1s" at the least.',
    }),
  spread: () =>
    z.string({ error: "Write any text, such as the pipeline's name; quote it if it looks like a number." }),
} satisfies Fields;

export const RUN_FIELDS = {
  initial_version: flag,
  fire_immediately: flag,
  catch_up: () =>
    durationSchema({
      least: MINUTE,
      fix: 'Checks come over a minute apart, and would miss the slot. Write "1m" at the least; "5m" is safer.',
    }),
  backlog: () => count(MAX_BACKLOG),
} satisfies Fields;

/** Refuses keys that need each other or exclude each other. */
function refuseConflicts(settings: ScheduleSettings): void {
  const { interval, start, stop, days, align, cron, catchUp, backlog, startAfter, stopAfter, spread } =
    settings;
  const rivals = Object.entries({ interval, start, stop, days, align: align || undefined })
    .filter(([, value]) => value !== undefined)
    .map(([key]) => key);
  if (cron !== undefined && rivals.length > 0) {
    throw new Failure(
      `${cron.key} is set together with ${listed(rivals)}. The expression is the whole schedule: drop one or the other.`,
    );
  }
  if ((start === undefined) !== (stop === undefined)) {
    const [given, missing] = start === undefined ? ["stop", "start"] : ["start", "stop"];
    throw new Failure(
      `${given} is set without ${missing}. A window needs both: add ${missing}, or drop ${given}.`,
    );
  }
  if (startAfter !== undefined && stopAfter !== undefined && stopAfter < startAfter)
    throw new Failure(
      "stop_after is before start_after, so nothing could ever fire. Swap them, or drop one.",
    );
  const forSlots = { catch_up: catchUp, spread, backlog: backlog > 1 ? backlog : undefined };
  for (const [key, value] of Object.entries(forSlots)) {
    if (value !== undefined && !align && cron === undefined) {
      throw new Failure(
        `${key} applies to slots, and this source has none. Add align: true or cron, or drop ${key}.`,
      );
    }
  }
}

/** The keys that do nothing for want of another, in words. A timer runs in spite of them, as with stock; a gate does not. */
export function describeIdleKeys({
  ignoreHolidays,
  exceptHolidays,
  workingDays,
  cron,
}: ScheduleSettings): string[] {
  const texts: string[] = [];
  if (ignoreHolidays.length > 0 && exceptHolidays.length === 0) {
    texts.push(
      "ignore_holidays is set without except_holidays, so there are no holidays to ignore. Add except_holidays, or drop ignore_holidays.",
    );
  }
  if (workingDays !== undefined && !cron?.expressions.some((text) => /[\dL]W\b/i.test(text))) {
    texts.push(
      "working_days applies only to W and LW in cron, and this source has neither. To limit the weekdays, write days, or cron's fifth field; or drop working_days.",
    );
  }
  return texts;
}

type ScheduleKeys = ValuesOf<typeof WINDOW_FIELDS & typeof SLOT_FIELDS & typeof RUN_FIELDS>;

function findEndWithoutOffset({ start, stop }: ScheduleKeys): ScheduleSettings["endWithoutOffset"] {
  if (start?.offset && stop?.offset === undefined) return "stop";
  return stop?.offset && start?.offset === undefined ? "start" : undefined;
}

function buildSettings(keys: ScheduleKeys): ScheduleSettings {
  const zone = keys.location ?? UTC;
  const stopAfter = keys.stop_after && resolveDateEnd(keys.stop_after, zone);
  return {
    zone,
    hasLocation: keys.location !== undefined,
    hours: hoursBetween(keys.start, keys.stop),
    interval: keys.interval,
    start: keys.start,
    stop: keys.stop,
    endWithoutOffset: findEndWithoutOffset(keys),
    days: keys.days,
    startAfter: keys.start_after && resolveDate(keys.start_after, zone),
    stopAfter,
    last: min(stopAfter ?? END_OF_TIME, END_OF_TIME - 1n),
    except: keys.except,
    exceptHolidays: keys.except_holidays ?? [],
    ignoreHolidays: keys.ignore_holidays ?? [],
    workingDays: keys.working_days,
    hasExceptUrl: keys.except_url !== undefined,
    initialVersion: keys.initial_version ?? keys.fire_immediately ?? false,
    align: keys.align ?? false,
    cron: keys.cron ?? keys.expression,
    duration: keys.duration,
    catchUp: keys.catch_up,
    backlog: keys.backlog ?? 1,
    spread: keys.spread,
  };
}

export function resolveSchedule(keys: ScheduleKeys): ScheduleSettings {
  if (keys.cron !== undefined && keys.expression !== undefined) {
    throw new Failure("cron and expression are two names for one key, and both are set. Keep cron.");
  }
  const settings = buildSettings(keys);
  refuseConflicts(settings);
  return settings;
}

/** The settings as if `location` were the offset of `start`. Nothing if `start` has none. */
export function resolveInOffset(keys: ScheduleKeys): ScheduleSettings | undefined {
  const { start, stop } = keys;
  const offset = start?.offset;
  if (start === undefined || stop === undefined || offset === undefined) return undefined;
  const fromUtc = (time: ClockTime): ClockTime => ({
    ...time,
    sinceMidnight: (time.sinceMidnight + offset + 2n * DAY) % DAY,
    offset: undefined,
  });
  const location = FixedOffsetZone.instance(Number(offset / MINUTE));
  const settings = buildSettings({ ...keys, location, start: fromUtc(start), stop: fromUtc(stop) });
  return { ...settings, endWithoutOffset: findEndWithoutOffset(keys) };
}

/** Why nothing comes after `last`. */
export function describeEnd({ stopAfter, zone }: ScheduleSettings): string {
  return stopAfter === undefined
    ? "the year 10000 comes first"
    : `stop_after is ${formatForPeople(stopAfter, zone)}`;
}
