// What `now` shows: a row for each server, then the agreed time and the host's skew.

import type { Verdict } from "../clock/agreement.ts";
import { formatOffset, hostSkew, uncertaintyOf } from "../clock/reading.ts";
import { buildRows } from "../diagnosis/rows.ts";
import { columns } from "../input/words.ts";
import { toBase64 } from "../roughtime/bytes.ts";
import { UTC } from "../time/calendar.ts";
import { formatDuration } from "../time/duration.ts";
import { hostNow } from "../time/host.ts";
import { toSeconds } from "../time/instant.ts";
import { formatForPeople, formatRfc3339 } from "../time/rfc3339.ts";
import type { Trust } from "../trust/trust.ts";

function summarise(
  { reading, tally }: Verdict & { kind: "agreed" },
  { operators, servers }: Trust,
): string[] {
  const uncertainty = formatDuration(uncertaintyOf(reading));
  const { offset, excess } = hostSkew(reading, hostNow());
  const votes = `${tally.group.length} of ${operators}${operators < servers.length ? " operators" : ""}`;
  return [
    "",
    `time  ${formatForPeople(reading.estimate, UTC)}, ±${uncertainty}, agreed by ${votes}`,
    `host  ${formatOffset(offset)}${excess > 0n ? "" : ", within the uncertainty"}`,
  ];
}

export function nowTable(verdict: Verdict, trust: Trust): string[] {
  const rows = buildRows(verdict, trust).map(({ server, reply, words }) => {
    const signed = reply
      ? [
          reply.wire.name,
          formatForPeople(reply.midpoint, UTC),
          `±${formatDuration(reply.radius)}`,
          formatDuration(reply.arrived - reply.sent),
        ]
      : ["-", "-", "-", "-"];
    return [server.name, ...signed, words];
  });
  const heading = ["server", "format", "time", "radius", "round trip", "verdict"];
  return [...columns([heading, ...rows]), ...(verdict.kind === "agreed" ? summarise(verdict, trust) : [])];
}

export function nowJson(verdict: Verdict, trust: Trust): object {
  const reading = verdict.kind === "agreed" ? verdict.reading : undefined;
  const servers = buildRows(verdict, trust).map(({ server, reply, code, words }) => ({
    name: server.name,
    public_key: toBase64(server.publicKey),
    verdict: code,
    detail: words,
    wire: reply?.wire.name ?? null,
    time: reply ? formatRfc3339(reply.midpoint, UTC) : null,
    radius_seconds: reply ? toSeconds(reply.radius) : null,
    round_trip_seconds: reply ? toSeconds(reply.arrived - reply.sent) : null,
  }));
  return {
    time: reading ? formatRfc3339(reading.estimate, UTC) : null,
    earliest: reading ? formatRfc3339(reading.earliest, UTC) : null,
    latest: reading ? formatRfc3339(reading.latest, UTC) : null,
    host_skew_seconds: reading ? toSeconds(hostSkew(reading, hostNow()).offset) : null,
    quorum: trust.quorum,
    servers,
  };
}
