// `next --windows`: the spans in which a gate on the timer is open.
import { Failure } from "../../input/failure.ts";
import { hasAnyKey } from "../../input/keys.ts";
import { isMapping } from "../../input/schema.ts";
import { columns } from "../../input/words.ts";
import { isGate } from "../../pipeline/puts.ts";
import { guardGateSource } from "../../resource/gate/mistakes.ts";
import { keysDeciding } from "../../resource/source.ts";
import { describeRule, gateHints } from "../../schedule/hints/gate.ts";
import { buildOpenTime, comingSpans, type OpenTime } from "../../schedule/open.ts";
import type { ScheduleSettings } from "../../schedule/settings.ts";
import type { Span } from "../../schedule/window.ts";
import { formatDistance, formatDuration } from "../../time/duration.ts";
import { END_OF_TIME, type Instant } from "../../time/instant.ts";
import { formatRfc3339 } from "../../time/rfc3339.ts";
import { formatSpan, type Section, type Subject, type View } from "./view.ts";

function refusalNotes(typed: unknown, schedule: ScheduleSettings): string[] {
  try {
    guardGateSource(isMapping(typed) ? typed : {}, schedule);
    return [];
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    return [`its gate fails every build, since ${error.message}`];
  }
}

/** `first` is the first span, less the runway. */
function stateAt(open: OpenTime, from: Instant, first: Span | undefined): string[] {
  if (first === undefined) return [];
  if (first.open > from) {
    const reason = open.whyClosed(from) ?? "it is open, but not for the whole runway";
    return [reason, `its first window opens ${formatDistance(first.open - from)}`];
  }
  return [
    first.close < END_OF_TIME ? `it is open, and closes ${formatDistance(first.close - from)}` : "it is open",
  ];
}

async function show(
  { timer, source, closures, runway, isAlone, start }: Subject,
  count: number,
): Promise<Section> {
  const { zone, cron, duration } = source.schedule;
  const hasGate = timer.puts.some(isGate);
  // A nightly run beside a gate is no fault.
  if (cron !== undefined && duration === undefined && !hasGate && !isAlone)
    return {
      lines: [],
      json: WINDOWS.emptyJson,
      notes: [`with ${cron.key} and no duration, it has no windows`],
      hints: [],
    };

  const open = await buildOpenTime(source.schedule, closures);
  const from = await start();
  const spans = comingSpans(open, from, count, runway);
  const rows = spans.map((span) => [
    formatSpan(span, zone),
    ...(span.close < END_OF_TIME ? [formatDuration(span.close - span.open)] : []),
  ]);

  const notes: string[] = [];
  const last = spans.at(-1);
  const rest = last === undefined ? from : last.close + runway;
  const after = spans.length < count && rest < END_OF_TIME ? open.next(rest, runway) : undefined;
  if (after?.kind === "never")
    notes.push(
      `${spans.length === 0 ? "it never opens" : "after these, it never opens"}${runway > 0n ? " for the whole runway" : ""}: ${after.reason}`,
    );
  if (hasGate) notes.push(...refusalNotes(timer.source, source.schedule));
  const windows = spans.map((span) => ({
    open: formatRfc3339(span.open, zone),
    close: span.close < END_OF_TIME ? formatRfc3339(span.close, zone) : null,
  }));
  const lines = [
    `the rule is: ${describeRule(source.schedule)}`,
    ...(runway > 0n ? [`each span is cut short by the runway of ${formatDuration(runway)}`] : []),
    ...stateAt(open, from, spans[0]),
    ...columns(rows),
  ];
  const hints = hasGate || isAlone ? gateHints(open, from) : open.closed.hints(from);
  return { lines, json: { windows }, notes, hints: hints.map(({ text }) => text) };
}

export const WINDOWS: View = {
  noun: "windows",
  keys: (source) =>
    hasAnyKey(source, ["duration"]) ? keysDeciding("windows", "slots") : keysDeciding("windows"),
  isForGates: true,
  defaultCount: 5,
  emptyJson: { windows: [] },
  show,
};
