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
import { nearest, quote } from "../input/words.ts";
import type { CronSetting } from "../schedule/cron.ts";
import { DAYS_FIX, parseDays } from "../schedule/days.ts";
import { refuseConflicts, type ScheduleSettings } from "../schedule/settings.ts";
import { MAX_BACKLOG } from "../schedule/slots.ts";
import { UTC } from "../time/calendar.ts";
import { DATE_FIX, instantOf, lastInstantOf, parseDate } from "../time/date.ts";
import { durationSchema } from "../time/duration.ts";
import { type Duration, MINUTE, SECOND } from "../time/instant.ts";
import { LOCATION_FIX, parseLocation, usesNodeRules } from "../time/location.ts";
import { type ClockTime, parseTimeOfDay, TIME_OF_DAY_FIX } from "../time/time-of-day.ts";
import type { ClockOptions } from "../trust/settings.ts";
import { type Defaults, ROUGHTIME_FIELDS, readDefaults } from "./defaults.ts";

export interface Source {
  readonly schedule: ScheduleSettings;
  /** Whether `location` was set, or `schedule.zone` is UTC by default. */
  readonly hasLocation: boolean;
  readonly clock: ClockOptions;
  readonly cache: Duration;
  readonly fallback: "fail" | "host";
  /** How near the next turn must be for a check to sleep until it. */
  readonly punctual: Duration | undefined;
  readonly debug: boolean;
  readonly warnings: readonly string[];
}

const DEFAULT_CACHE: Duration = 15n * MINUTE;
const MAX_EXPRESSIONS = 64;
const CRON_FIX = `Write an expression such as "30 6 * * Mon-Fri", or a list of up to ${MAX_EXPRESSIONS}.`;
const DEFAULT_PUNCTUAL: Duration = 100n * SECOND;
const PUNCTUAL_FIX = 'Write true, or a length of up to "10m": a manual build waits for the check.';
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

function punctual(): Schema<Duration> {
  const length = durationSchema({ least: 0n, most: 10n * MINUTE, fix: PUNCTUAL_FIX });
  const byFlag = z.pipe(
    flag(),
    z.transform((on) => (on ? DEFAULT_PUNCTUAL : 0n)),
  );
  return z.union([byFlag, length], { error: PUNCTUAL_FIX });
}

const SCHEDULE_FIELDS = {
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

const SOURCE_FIELDS = {
  ...SCHEDULE_FIELDS,
  ...ROUGHTIME_FIELDS,
  punctual,
  label: z.unknown,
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

/** Unknown keys are ignored, but for those that would silently leave a user unprotected. */
function refuseRisky(typed: Record<string, unknown>, unknown: readonly string[]): void {
  const mistyped = unknown.find((key) => /^\s*roughtime/i.test(key));
  if (mistyped !== undefined) {
    throw new Failure(
      `source has the unknown key ${quote(mistyped)}, and a typo there could change whom you trust. Did you mean ${nearest(mistyped, SOURCE_KEYS)}?`,
    );
  }
  if (Object.keys(typed).some((key) => key.trim().toLowerCase() === "gate"))
    throw new Failure(
      "source has the key gate, which would hold nothing back there. Move it to the params of a put.",
    );
}

export function parseSource(typed: Record<string, unknown>, defaults: Defaults = readDefaults()): Source {
  const { known, unknown } = partitionKeys(typed, SOURCE_KEYS);
  refuseRisky(typed, unknown);
  const keys = { ...defaults, ...parseFields(SOURCE_FIELDS, known, "") };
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
      list: keys.roughtime_servers,
      quorum: keys.roughtime_quorum,
      maxRadius: keys.roughtime_max_radius,
      timeout: keys.roughtime_timeout,
    },
    cache: keys.roughtime_cache ?? DEFAULT_CACHE,
    fallback: keys.roughtime_fallback ?? "fail",
    punctual: keys.punctual || undefined,
    debug: keys.debug ?? false,
    warnings,
  };
}
