import { FixedOffsetZone, type Zone } from "luxon";
import { dayOfDate, wallMidnight } from "./calendar.ts";
import { floorDiv, type Instant, MINUTE, SECOND, toMillis } from "./instant.ts";

/** An instant, and the zone in which it was written. */
export interface Timestamp {
  readonly instant: Instant;
  readonly zone: Zone;
}

const RFC_3339 = /^(\d{4})-(\d\d)-(\d\d)T(\d\d):(\d\d):(\d\d)(?:\.(\d+))?(Z|[+-](\d\d):[0-5]\d)$/;

/** Minutes east of UTC, from "Z", "+05", "-0400" or "+05:30". */
export function offsetMinutes(text: string): number {
  const [, sign, hours = "0", minutes = "0"] = /^([+-])(\d\d?):?(\d\d)?$/.exec(text) ?? [];
  const size = Number(hours) * 60 + Number(minutes);
  // A subtraction, because negating zero would give -0.
  return sign === "-" ? 0 - size : size;
}

/** Reads the form of RFC 3339 that Go, and so the stock resource, reads too. */
export function parseRfc3339(text: string): Timestamp | undefined {
  const match = RFC_3339.exec(text);
  if (match === null) return undefined;
  const [year = 0, month = 0, date = 0, hour = 0, minute = 0, second = 0] = match.slice(1, 7).map(Number);
  const [fraction = "", typedOffset = "Z", offsetHours = "0"] = match.slice(7);
  const day = dayOfDate(year, month, date);
  if (day === undefined || hour > 23 || minute > 59 || second > 59 || Number(offsetHours) > 23)
    return undefined;
  const offset = offsetMinutes(typedOffset);
  const seconds = BigInt(hour * 3600 + (minute - offset) * 60 + second);
  const nanoseconds = BigInt(fraction.slice(0, 9).padEnd(9, "0"));
  return {
    instant: wallMidnight(day) + seconds * SECOND + nanoseconds,
    zone: FixedOffsetZone.instance(offset),
  };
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

function splitInstant(instant: Instant, zone: Zone): Parts {
  // An offset can be written only in whole minutes, which local mean times were not.
  const minutes = Math.trunc(zone.offset(toMillis(instant)));
  const [date = "", time = ""] = new Date(toMillis(instant + BigInt(minutes) * MINUTE))
    .toISOString()
    .split("T");
  return {
    date,
    time: time.slice(0, 8),
    fraction: `.${nanosecondDigits(instant)}`.replace(/\.?0*$/, ""),
    offset: FixedOffsetZone.instance(minutes).formatOffset(0, "short"),
  };
}

/** As Go's `RFC3339Nano`, so that the stock resource would echo it unchanged. */
export function formatRfc3339(instant: Instant, zone: Zone): string {
  const { date, time, fraction, offset } = splitInstant(instant, zone);
  return `${date}T${time}${fraction}${offset === "+00:00" ? "Z" : offset}`;
}

/** As the stock resource's `timestamp` file, where an offset has no name but its digits. */
export function formatStockTimestamp({ instant, zone }: Timestamp): string {
  const { date, time, fraction, offset } = splitInstant(instant, zone);
  const digits = offset.replace(":", "");
  return `${date} ${time}${fraction} ${digits} ${offset === "+00:00" ? "UTC" : digits}`;
}

/** For logs and tables: "2027-01-04 08:41:07 +01:00". */
export function formatForPeople(instant: Instant, zone: Zone): string {
  const { date, time, offset } = splitInstant(instant, zone);
  return `${date} ${time} ${offset === "+00:00" ? "UTC" : offset}`;
}
