// What `now` shows: a row for each server, then the agreed time and the host's skew.

import { formatOffset, hostSkew, type Reading, uncertaintyOf } from "../clock/reading.ts";
import type { Survey } from "../clock/survey.ts";
import { verdictOf } from "../diagnosis/rows.ts";
import { columns } from "../input/words.ts";
import { toBase64 } from "../roughtime/bytes.ts";
import { UTC } from "../time/calendar.ts";
import { formatDuration } from "../time/duration.ts";
import { toSeconds } from "../time/instant.ts";
import { formatForPeople, formatRfc3339 } from "../time/rfc3339.ts";

function summaryOf(reading: Reading, { group, hearings }: Survey): string[] {
  const uncertainty = formatDuration(uncertaintyOf(reading));
  const { offset, excess } = hostSkew(reading);
  return [
    "",
    `time  ${formatForPeople(reading.estimate, UTC)}, ±${uncertainty}, agreed by ${group.length} of ${hearings.length}`,
    `host  ${formatOffset(offset)}${excess > 0n ? "" : ", within the uncertainty"}`,
  ];
}

export function nowTable(survey: Survey): string[] {
  const rows = survey.hearings.map((hearing) => {
    const { server, sample } = hearing;
    const reply = sample
      ? [
          sample.wire.name,
          formatForPeople(sample.midpoint, UTC),
          `±${formatDuration(sample.radius)}`,
          formatDuration(sample.arrived - sample.sent),
        ]
      : ["-", "-", "-", "-"];
    return [server.name, ...reply, verdictOf(hearing, survey).words];
  });
  const heading = ["server", "format", "time", "radius", "round trip", "verdict"];
  return [...columns([heading, ...rows]), ...(survey.reading ? summaryOf(survey.reading, survey) : [])];
}

export function nowJson(survey: Survey, quorum: number): object {
  const { reading } = survey;
  const servers = survey.hearings.map((hearing) => {
    const { server, sample } = hearing;
    const { code, words } = verdictOf(hearing, survey);
    return {
      name: server.name,
      public_key: toBase64(server.publicKey),
      verdict: code,
      detail: words,
      wire: sample?.wire.name ?? null,
      time: sample ? formatRfc3339(sample.midpoint, UTC) : null,
      radius_seconds: sample ? toSeconds(sample.radius) : null,
      round_trip_seconds: sample ? toSeconds(sample.arrived - sample.sent) : null,
    };
  });
  return {
    time: reading ? formatRfc3339(reading.estimate, UTC) : null,
    earliest: reading ? formatRfc3339(reading.earliest, UTC) : null,
    latest: reading ? formatRfc3339(reading.latest, UTC) : null,
    host_skew_seconds: reading ? toSeconds(hostSkew(reading).offset) : null,
    quorum,
    servers,
  };
}
