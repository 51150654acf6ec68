// Whether a build may pass, by a reading of the time. It reads no clock.
import type { Zone } from "luxon";
import { isVerified, type Reading, uncertaintyOf } from "../../clock/reading.ts";
import type { Opening, OpenTime } from "../../schedule/open.ts";
import { formatDistance, formatDuration } from "../../time/duration.ts";
import { type Duration, END_OF_TIME, type Instant } from "../../time/instant.ts";
import { formatForPeople } from "../../time/rfc3339.ts";

/** `reason` is a whole statement for the log. */
export type Ruling =
  | { readonly kind: "open" | "never"; readonly reason: string }
  | { readonly kind: "closed"; readonly reason: string; readonly until: Instant };

export interface Gate {
  readonly openTime: OpenTime;
  readonly zone: Zone;
  readonly runway: Duration;
  /** With `except_url`: the open time if its calendars were empty, as an edit can make them at any moment. */
  readonly withoutCalendars?: OpenTime;
}

export const UNVERIFIED: Ruling = {
  kind: "never",
  reason: "the time comes from the host's clock, and is not verified",
};

function closedIndefinitely(reason: string): Ruling {
  return { kind: "closed", reason, until: END_OF_TIME };
}

function when(instant: Instant, { estimate }: Reading, zone: Zone): string {
  return `${formatForPeople(instant, zone)}, ${instant > estimate ? formatDistance(instant - estimate) : "any moment now"}`;
}

/** Why some part of the reading, or of the runway after it, is not open. */
function obstacle({ openTime, zone, runway }: Gate, reading: Reading): string {
  const doubt = `the time is known only to ±${formatDuration(uncertaintyOf(reading))}`;
  // A span that is long enough lies ahead, so there is a next one.
  const span = openTime.next(reading.earliest) as Opening & { kind: "open" };
  if (span.open > reading.earliest) {
    const why = openTime.whyClosed(reading.earliest);
    return span.open <= reading.latest ? `${doubt}, and it may still be that ${why}` : `${why}`;
  }
  const needs = [
    ...(runway > 0n ? [`the runway is ${formatDuration(runway)}`] : []),
    ...(reading.earliest + runway < span.close ? [doubt] : []),
  ];
  return `${needs.join(", ")}, and from ${formatForPeople(span.close, zone)} on, ${openTime.whyClosed(span.close)}`;
}

/** All of the reading must be open, and the runway after it. Being unsure means closed. */
export function judgeGate(gate: Gate, reading: Reading): Ruling {
  if (!isVerified(reading)) return UNVERIFIED;
  const { openTime, zone, runway, withoutCalendars } = gate;
  const { earliest, latest } = reading;
  const length = latest - earliest + runway;
  const span = openTime.next(earliest, length);
  if (span.kind === "never") {
    if (withoutCalendars?.next(earliest, length).kind === "open")
      return closedIndefinitely(`the gate is closed until its calendar is edited: ${span.reason}`);
    const enough =
      runway > 0n
        ? ` for a runway of ${formatDuration(runway)}, give or take ${formatDuration(uncertaintyOf(reading))}`
        : "";
    return { kind: "never", reason: `the gate will never open${enough}: ${span.reason}` };
  }
  if (span.open === earliest) {
    const end =
      span.close < END_OF_TIME ? `until ${when(span.close, reading, zone)}` : "with no end in sight";
    return { kind: "open", reason: `the gate is open ${end}` };
  }
  const reason = `the gate is closed: ${obstacle(gate, reading)}. It opens at ${when(span.open, reading, zone)}`;
  return { kind: "closed", reason, until: span.open };
}

/** A calendar that cannot be read may close any time. */
export function unknownFreezes({ message }: Error): Ruling {
  return closedIndefinitely(
    `the gate is closed while its freezes are unknown: ${message.replace(/\.$/, "")}`,
  );
}

export interface Soak {
  /** The version's time. */
  readonly since: Instant;
  readonly minAge: Duration;
  readonly zone: Zone;
}

export function judgeAge({ since, minAge, zone }: Soak, reading: Reading): Ruling {
  if (!isVerified(reading)) return UNVERIFIED;
  const [until, age] = [since + minAge, formatDuration(minAge)];
  if (reading.earliest >= until) return { kind: "open", reason: `the version is at least ${age} old` };
  return { kind: "closed", reason: `the version will be ${age} old at ${when(until, reading, zone)}`, until };
}
