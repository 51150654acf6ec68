// The keys of `source`.
import * as z from "zod/mini";
import { Failure } from "../input/failure.ts";
import { partitionKeys, unknownKeyWarnings } from "../input/keys.ts";
import { type Fields, flag, parseFields, type Schema } from "../input/schema.ts";
import { nearest, quote } from "../input/words.ts";
import {
  describeIdleKeys,
  RUN_FIELDS,
  resolveInOffset,
  resolveSchedule,
  type ScheduleSettings,
  SLOT_FIELDS,
  WINDOW_FIELDS,
} from "../schedule/settings.ts";
import { durationSchema } from "../time/duration.ts";
import { type Duration, MINUTE, SECOND } from "../time/instant.ts";
import { usesNodeRules } from "../time/location.ts";
import type { ClockOptions } from "../trust/settings.ts";
import { type Defaults, ROUGHTIME_FIELDS, readDefaults, SYSTEM_DEFAULTS } from "./defaults.ts";
import { type Feed, parseCaCerts, parseExceptUrl } from "./except-url/keys.ts";

export interface Source {
  /** As it came, secrets and all. */
  readonly typed: Readonly<Record<string, unknown>>;
  readonly schedule: ScheduleSettings;
  /** What a gate goes by. Without a `location` it reads days and dates in the offset of `start`, where stock uses UTC. */
  readonly gateSchedule: ScheduleSettings;
  /** The calendars on the web, if there are any. */
  readonly exceptUrl: readonly Feed[] | undefined;
  /** More roots for TLS, in PEM. */
  readonly caCerts: readonly string[];
  readonly clock: ClockOptions;
  /** What messages call the quorum, so that one from the image's defaults can be found. */
  readonly quorumName: string;
  readonly cache: Duration;
  readonly fallback: "fail" | "host";
  /** How near the next turn must be for a check to sleep until it. */
  readonly punctual: Duration | undefined;
  readonly debug: boolean;
  readonly warnings: readonly string[];
}

export const DURATION_NEEDS_SLOTS =
  "duration is the length of a window that opens at each slot, so it needs cron or align: true.";

const DEFAULT_CACHE: Duration = 15n * MINUTE;
const DEFAULT_PUNCTUAL: Duration = 100n * SECOND;
const PUNCTUAL_FIX = 'Write true, or a length of up to "10m": a manual build waits for the check.';

function punctual(): Schema<Duration> {
  const length = durationSchema({ least: 0n, most: 10n * MINUTE, fix: PUNCTUAL_FIX });
  const byFlag = z.pipe(
    flag(),
    z.transform((on) => (on ? DEFAULT_PUNCTUAL : 0n)),
  );
  return z.union([byFlag, length], { error: PUNCTUAL_FIX });
}

/** Every key, by what it decides. From this `next` knows what a `((var))` in a key hides. */
const KEY_TABLE = {
  /** Which time is open. */
  windows: WINDOW_FIELDS,
  /** Where in open time the runs fall. */
  slots: SLOT_FIELDS,
  /** What a first check, or a late one, emits. */
  runs: RUN_FIELDS,
  /** Nothing that `next` shows. */
  other: { ...ROUGHTIME_FIELDS, ca_certs: z.unknown, punctual, label: z.unknown, debug: flag },
} satisfies Record<string, Fields>;

const SOURCE_FIELDS = { ...KEY_TABLE.windows, ...KEY_TABLE.slots, ...KEY_TABLE.runs, ...KEY_TABLE.other };
export const SOURCE_KEYS: readonly string[] = Object.keys(SOURCE_FIELDS);

/** Stock ignores `duration`, so it is a key only beside `cron` or `align`, which stock does not have. */
export function keysKnownIn(typed: Record<string, unknown>): readonly string[] {
  const { cron, expression, align, duration } = partitionKeys(typed, SOURCE_KEYS).known;
  if (duration === undefined) return SOURCE_KEYS;
  const hasSlots = Boolean(cron ?? expression) || z.safeParse(flag(), align ?? false).data !== false;
  return SOURCE_KEYS.filter((key) => hasSlots || key !== "duration");
}

export function keysDeciding(...groups: (keyof typeof KEY_TABLE)[]): string[] {
  return groups.flatMap((group) => Object.keys(KEY_TABLE[group]));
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

/** A key that seems to be missing is often there under another name, which a warning knows. */
function withWarnings<T>(warnings: readonly string[], resolve: () => T): T {
  try {
    return resolve();
  } catch (error) {
    throw error instanceof Failure ? new Failure([error.message, ...warnings].join("\n")) : error;
  }
}

export function parseSource(typed: Record<string, unknown>, defaults: Defaults = readDefaults()): Source {
  const names = keysKnownIn(typed);
  const { known, unknown } = partitionKeys(typed, names);
  refuseRisky(typed, unknown);
  const own = parseFields(SOURCE_FIELDS, known, "");
  const keys = { ...defaults, ...own };
  const warnings = unknownKeyWarnings("source", unknown, names);
  if (unknown.some((key) => key.toLowerCase() === "duration")) warnings.push(DURATION_NEEDS_SLOTS);
  const schedule = withWarnings(warnings, () => resolveSchedule(keys));
  warnings.push(...describeIdleKeys(schedule));

  if (usesNodeRules(schedule.zone)) {
    warnings.push(
      `there is no zoneinfo file for ${schedule.zone.name}, so Node's own rules are used, which may be out of date. Install tzdata.`,
    );
  }
  return {
    typed,
    schedule,
    gateSchedule: (schedule.hasLocation ? undefined : resolveInOffset(keys)) ?? schedule,
    exceptUrl: keys.except_url === undefined ? undefined : parseExceptUrl(keys.except_url),
    caCerts: parseCaCerts(keys.ca_certs ?? []),
    clock: {
      list: keys.roughtime_servers,
      quorum: keys.roughtime_quorum,
      maxRadius: keys.roughtime_max_radius,
      timeout: keys.roughtime_timeout,
    },
    quorumName:
      own.roughtime_quorum === keys.roughtime_quorum
        ? "roughtime_quorum"
        : `roughtime_quorum in ${SYSTEM_DEFAULTS}`,
    cache: keys.roughtime_cache ?? DEFAULT_CACHE,
    fallback: keys.roughtime_fallback ?? "fail",
    punctual: keys.punctual || undefined,
    debug: keys.debug ?? false,
    warnings,
  };
}
