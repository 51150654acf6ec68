import { FixedOffsetZone, type Zone } from "luxon";
import { dateTimeIn, wallTimeOf } from "./calendar.ts";
import { floorDiv, type Instant, MINUTE, SECOND, toMillis } from "./instant.ts";

/** An instant, and the zone in which it was written. */
export interface Timestamp {
  readonly instant: Instant;
  readonly zone: Zone;
}

const RFC_3339 =
  /^(\d{4})-(\d\d)-(\d\d)T([01]\d|2[0-3]):(\d\d):(\d\d)(?:\.(\d+))?(Z|[+-](?:[01]\d|2[0-3]):[0-5]\d)$/;

/** Minutes east of UTC, from "Z", "+05", "-0400" or "+05:30". */
export function offsetMinutes(text: string): number {
  const [, sign, hours = "0", minutes = "0"] = /^([+-])(\d\d?):?(\d\d)?$/.exec(text) ?? [];
  const size = Number(hours) * 60 + Number(minutes);
  return sign === "-" ? 0 - size : size;
}

/** Reads the form of RFC 3339 that Go, and so the stock resource, reads too. */
export function parseRfc3339(text: string): Timestamp | undefined {
  const match = RFC_3339.exec(text);
  if (match === null) return undefined;
  const [year, month, day, hour, minute, second] = match.slice(1, 7).map(Number);
  const wall = wallTimeOf({ year, month, day, hour, minute, second });
  if (wall === undefined) return undefined;
  const nanoseconds = BigInt((match[7] ?? "").slice(0, 9).padEnd(9, "0"));
  const offset = offsetMinutes(match[8] ?? "Z");
  return { instant: wall + nanoseconds - BigInt(offset) * MINUTE, zone: FixedOffsetZone.instance(offset) };
}

/** The nine digits after the second. */
export function nanosecondDigits(instant: Instant): string {
  return String(instant - floorDiv(instant, SECOND) * SECOND).padStart(9, "0");
}

interface Parts {
  readonly date: string;
  readonly time: string;
  /** With its point and without trailing zeros, or empty. */
  readonly fraction: string;
  /** As "+05:30". */
  readonly offset: string;
}

function partsOf(instant: Instant, zone: Zone): Parts {
  // An offset can be written only in whole minutes, which local mean times were not.
  const fixed = FixedOffsetZone.instance(Math.trunc(zone.offset(toMillis(instant))));
  const local = dateTimeIn(fixed, instant);
  return {
    date: local.toISODate() ?? "",
    time: local.toISOTime()?.slice(0, 8) ?? "",
    fraction: `.${nanosecondDigits(instant)}`.replace(/\.?0*$/, ""),
    offset: fixed.formatOffset(0, "short"),
  };
}

/** As Go's `RFC3339Nano`, so that the stock resource would echo it unchanged. */
export function formatRfc3339(instant: Instant, zone: Zone): string {
  const { date, time, fraction, offset } = partsOf(instant, zone);
  return `${date}T${time}${fraction}${offset === "+00:00" ? "Z" : offset}`;
}

/** As the stock resource's `timestamp` file, where an offset has no name but its digits. */
export function formatStockTimestamp({ instant, zone }: Timestamp): string {
  const { date, time, fraction, offset } = partsOf(instant, zone);
  const digits = offset.replace(":", "");
  return `${date} ${time}${fraction} ${digits} ${offset === "+00:00" ? "UTC" : digits}`;
}

/** For logs and tables: "2027-01-04 08:41:07 +01:00". */
export function formatForPeople(instant: Instant, zone: Zone): string {
  const { date, time, offset } = partsOf(instant, zone);
  return `${date} ${time} ${offset === "+00:00" ? "UTC" : offset}`;
}
