// The keys of `source` that say when it fires.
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
import { UTC } from "../time/calendar.ts";
import { DATE_FIX, instantOf, lastInstantOf, parseDate } from "../time/date.ts";
import { durationSchema } from "../time/duration.ts";
import { MINUTE } from "../time/instant.ts";
import { LOCATION_FIX, parseLocation } from "../time/location.ts";
import { type ClockTime, parseTimeOfDay, TIME_OF_DAY_FIX } from "../time/time-of-day.ts";
import type { CronSetting } from "./cron.ts";
import { DAYS_FIX, parseDays } from "./days.ts";
import type { ScheduleSettings } from "./settings.ts";
import { MAX_BACKLOG } from "./slots.ts";

const MAX_EXPRESSIONS = 64;
const CRON_FIX = `Write an expression such as "30 6 * * Mon-Fri", or a list of up to ${MAX_EXPRESSIONS}.`;
const REGION_FIX = `Write a code such as "US" or "DE-BY", or a list. Quote Norway's "NO", which YAML reads as false.`;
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

export const SCHEDULE_FIELDS = {
  interval: durationSchema,
  start: timeOfDay,
  stop: timeOfDay,
  days: () => parsedTexts(parseDays, DAYS_FIX),
  location: () => parsedText(parseLocation, LOCATION_FIX),
  initial_version: flag,
  start_after: () => parsedText(parseDate, DATE_FIX),
  stop_after: () => parsedText(parseDate, DATE_FIX),
  except: z.unknown,
  except_holidays: () => parsedTexts((regions) => regions, REGION_FIX),
  align: flag,
  cron: () => cron("cron"),
  catch_up: () =>
    durationSchema({
      least: MINUTE,
      fix: 'Checks come over a minute apart, and would miss the slot. Write "1m" at the least; "5m" is safer.',
    }),
  backlog: () => count(MAX_BACKLOG),
  spread: () =>
    z.string({ error: "Write any text, such as the pipeline's name; quote it if it looks like a number." }),
  expression: () => cron("expression"),
  fire_immediately: flag,
} satisfies Fields;

export function scheduleOf(keys: ValuesOf<typeof SCHEDULE_FIELDS>): ScheduleSettings {
  if (keys.cron !== undefined && keys.expression !== undefined) {
    throw new Failure("cron and expression are two names for one key, and both are set. Keep cron.");
  }
  const zone = keys.location ?? UTC;
  return {
    zone,
    interval: keys.interval,
    start: keys.start,
    stop: keys.stop,
    days: keys.days,
    startAfter: keys.start_after && instantOf(keys.start_after, zone),
    stopAfter: keys.stop_after && lastInstantOf(keys.stop_after, zone),
    except: keys.except,
    exceptHolidays: keys.except_holidays ?? [],
    initialVersion: keys.initial_version ?? keys.fire_immediately ?? false,
    align: keys.align ?? false,
    cron: keys.cron ?? keys.expression,
    catchUp: keys.catch_up,
    backlog: keys.backlog ?? 1,
    spread: keys.spread,
  };
}
