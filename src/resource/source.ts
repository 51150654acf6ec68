// The keys of `source`.
import * as z from "zod/mini";
import { Failure } from "../input/failure.ts";
import { partitionKeys, unknownKeyWarnings } from "../input/keys.ts";
import {
  count,
  type Fields,
  flag,
  parsed,
  parsedText,
  parsedTexts,
  parseFields,
  type Schema,
  type ValuesOf,
} from "../input/schema.ts";
import { nearest, quote, tidy } from "../input/words.ts";
import type { CronSetting } from "../schedule/cron.ts";
import { DAYS_FIX, parseDays } from "../schedule/days.ts";
import { refuseConflicts, type ScheduleSettings } from "../schedule/settings.ts";
import { UTC } from "../time/calendar.ts";
import { DATE_FIX, instantOf, parseDate } from "../time/date.ts";
import { durationSchema } from "../time/duration.ts";
import { type Duration, MINUTE } from "../time/instant.ts";
import { LOCATION_FIX, parseLocation, usesNodeRules } from "../time/location.ts";
import { type ClockTime, parseTimeOfDay, TIME_OF_DAY_FIX } from "../time/time-of-day.ts";
import { type ClockOptions, inlineList, maxRadiusSchema, timeoutSchema } from "../trust/settings.ts";

export interface Source {
  readonly schedule: ScheduleSettings;
  /** Whether `location` was set, or `schedule.zone` is UTC by default. */
  readonly hasLocation: boolean;
  readonly clock: ClockOptions;
  readonly cache: Duration;
  readonly fallback: "fail" | "host";
  readonly debug: boolean;
  readonly warnings: readonly string[];
}

const DEFAULT_CACHE: Duration = 15n * MINUTE;
const MAX_EXPRESSIONS = 64;
const CRON_FIX = `Write an expression such as "30 6 * * Mon-Fri", or a list of up to ${MAX_EXPRESSIONS}.`;
const FALLBACK_FIX = 'Write "fail" or "host".';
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

function parseFallback(text: string): Source["fallback"] {
  const word = tidy(text).toLowerCase();
  if (word !== "fail" && word !== "host") throw new Failure(FALLBACK_FIX);
  return word;
}

const SCHEDULE_FIELDS = {
  interval: durationSchema,
  start: timeOfDay,
  stop: timeOfDay,
  days: () => parsedTexts(parseDays, DAYS_FIX),
  location: () => parsedText(parseLocation, LOCATION_FIX),
  initial_version: flag,
  start_after: () => parsedText(parseDate, DATE_FIX),
  align: flag,
  cron: () => cron("cron"),
  catch_up: () =>
    durationSchema({
      least: MINUTE,
      fix: 'Checks come over a minute apart, and would miss the slot. Write "1m" at the least; "5m" is safer.',
    }),
  spread: () =>
    z.string({ error: "Write any text, such as the pipeline's name; quote it if it looks like a number." }),
  expression: () => cron("expression"),
  fire_immediately: flag,
} satisfies Fields;

const SOURCE_FIELDS = {
  ...SCHEDULE_FIELDS,
  roughtime_servers: z.unknown,
  roughtime_quorum: count,
  roughtime_max_radius: maxRadiusSchema,
  roughtime_timeout: timeoutSchema,
  roughtime_cache: () =>
    durationSchema({ least: 0n, fix: 'Write a length such as "15m", or "0s" to turn the cache off.' }),
  roughtime_fallback: () => parsedText(parseFallback, FALLBACK_FIX),
  debug: flag,
} satisfies Fields;

export const SCHEDULE_KEYS: readonly string[] = Object.keys(SCHEDULE_FIELDS);
export const SOURCE_KEYS: readonly string[] = Object.keys(SOURCE_FIELDS);

function scheduleOf(keys: ValuesOf<typeof SCHEDULE_FIELDS>): ScheduleSettings {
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
    initialVersion: keys.initial_version ?? keys.fire_immediately ?? false,
    align: keys.align ?? false,
    cron: keys.cron ?? keys.expression,
    catchUp: keys.catch_up,
    spread: keys.spread,
  };
}

export function parseSource(typed: Record<string, unknown>): Source {
  const { known, unknown } = partitionKeys(typed, SOURCE_KEYS);
  const mistyped = unknown.find((key) => /^\s*roughtime/i.test(key));
  if (mistyped !== undefined) {
    throw new Failure(
      `source has the unknown key ${quote(mistyped)}, and a typo there could change whom you trust. Did you mean ${nearest(mistyped, SOURCE_KEYS)}?`,
    );
  }
  const keys = parseFields(SOURCE_FIELDS, known, "");
  const schedule = scheduleOf(keys);
  refuseConflicts(schedule);

  const warnings = unknownKeyWarnings("source", unknown, SOURCE_KEYS);
  if (usesNodeRules(schedule.zone)) {
    warnings.push(
      `there is no zoneinfo file for ${schedule.zone.name}, so Node's own rules are used, which may be out of date. Install tzdata.`,
    );
  }
  return {
    schedule,
    hasLocation: keys.location !== undefined,
    clock: {
      list:
        keys.roughtime_servers === undefined
          ? undefined
          : inlineList("roughtime_servers", keys.roughtime_servers),
      quorum: keys.roughtime_quorum,
      maxRadius: keys.roughtime_max_radius,
      timeout: keys.roughtime_timeout,
    },
    cache: keys.roughtime_cache ?? DEFAULT_CACHE,
    fallback: keys.roughtime_fallback ?? "fail",
    debug: keys.debug ?? false,
    warnings,
  };
}
