import { parseSource } from "../../src/resource/source.ts";
import { buildTimetable } from "../../src/schedule/timetable.ts";
import { comingVersions, versionForTurn } from "../../src/schedule/turn.ts";
import { formatRfc3339, parseRfc3339 } from "../../src/time/rfc3339.ts";

export function at(text: string) {
  const parsed = parseRfc3339(text);
  if (parsed === undefined) throw new Error(`not RFC 3339: ${text}`);
  return parsed.instant;
}

/** A source's schedule, with times as RFC 3339 text. */
export async function timer(source: Record<string, unknown>) {
  const settings = parseSource(source).schedule;
  const { schedule } = await buildTimetable(settings);
  const text = (instant: bigint) => formatRfc3339(instant, settings.zone);
  return {
    schedule,
    zone: settings.zone,
    /** The version that a check with a perfect clock emits, if any. */
    check(previous: string | null, now: string) {
      const turn = schedule(previous === null ? undefined : at(previous), at(now));
      return turn?.at === at(now) ? text(versionForTurn(turn, at(now))) : undefined;
    },
    coming: (from: string, count: number) => comingVersions(schedule, at(from), count).map(text),
  };
}
