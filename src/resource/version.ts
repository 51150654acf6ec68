// Concourse knows a version by the hash of its JSON, so any respelling of one starts a build.
import type { Zone } from "luxon";
import { Failure } from "../input/failure.ts";
import { parsedText, parseWith } from "../input/schema.ts";
import { DATE_FIX, parseDate, resolveDate } from "../time/date.ts";
import { type Instant, SECOND } from "../time/instant.ts";
import { formatRfc3339, parseRfc3339, type Timestamp } from "../time/rfc3339.ts";

export interface Version extends Timestamp {
  /** As Concourse sent them, extra keys included. */
  readonly fields: Readonly<Record<string, string>> & { readonly time: string };
}

/** 0001-01-01T00:00:00Z, Go's zero time, which stock takes for no version. */
const GO_ZERO_TIME: Instant = -62_135_596_800n * SECOND;

/** Marks a time that came from the host's clock. Only the version outlasts the get that follows a put. */
export const UNVERIFIED = { verified: "false" } as const;

export function isUnverified(fields: Readonly<Record<string, string>>): boolean {
  return fields.verified === UNVERIFIED.verified;
}

/** Its zone is the offset that it is written with, as it will be for whoever reads it back. */
export function newVersion(
  instant: Instant,
  zone: Zone,
  extra: Readonly<Record<string, string>> = {},
): Version {
  const time = formatRfc3339(instant, zone);
  const written = parseRfc3339(time);
  if (written === undefined)
    throw new Failure(`${time} cannot be a version. Give a time in the years 0 to 9999.`);
  return { ...written, fields: { time, ...extra } };
}

/** Reads RFC 3339 to the nanosecond, and anything else like `start_after`. */
export function parseTypedTime(text: string, zone: Zone): Instant {
  return parseRfc3339(text)?.instant ?? resolveDate(parseDate(text), zone);
}

export function parseVersion(fields: Readonly<Record<string, string>>, zone: Zone): Version | undefined {
  const { time, ...extra } = fields;
  if (time === undefined) return undefined;
  const timestamp = parseRfc3339(time);
  if (timestamp !== undefined)
    return timestamp.instant === GO_ZERO_TIME ? undefined : { ...timestamp, fields: { ...fields, time } };
  // It was typed, after `fly check-resource --from`.
  const schema = parsedText((text) => parseTypedTime(text, zone), DATE_FIX);
  return newVersion(parseWith(schema, time, "version.time"), zone, extra);
}
