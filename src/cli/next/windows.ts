// `next --windows`: the spans in which a gate on the timer is open.
import { Failure } from "../../input/failure.ts";
import { hasAnyKey, partitionKeys } from "../../input/keys.ts";
import { isMapping } from "../../input/schema.ts";
import { columns, listed, quote } from "../../input/words.ts";
import { isGate, type Put } from "../../pipeline/puts.ts";
import { listVariables, variablesIn, variablesInKeys } from "../../pipeline/template/tags.ts";
import { guardGateSource } from "../../resource/gate/mistakes.ts";
import { keysDeciding } from "../../resource/source.ts";
import { describeRule, gateHints } from "../../schedule/hints/gate.ts";
import { buildOpenTime, comingSpans, type OpenTime } from "../../schedule/open.ts";
import type { ScheduleSettings } from "../../schedule/settings.ts";
import { formatDistance, formatDuration } from "../../time/duration.ts";
import { END_OF_TIME, type Instant } from "../../time/instant.ts";
import { formatRfc3339 } from "../../time/rfc3339.ts";
import { formatSpan, type Section, type Subject, type View } from "./view.ts";

/** What the params of one put take from the spans of its source. */
function narrowings({ params }: Put): string[] {
  const { except_file: file, runway } = isMapping(params)
    ? partitionKeys(params, ["except_file", "runway"]).known
    : {};
  const variables = isMapping(params) ? variablesInKeys(params) : variablesIn(params);
  return [
    ...(file ? [`except_file ${quote(String(file))}, which may close more`] : []),
    ...(runway ? [`runway ${quote(String(runway))}, which ends each span that much sooner`] : []),
    ...(variables.length > 0 ? [`${listVariables(variables)}, which may hold except_file or runway`] : []),
  ];
}

function leftOutNotes(puts: readonly Put[]): string[] {
  const jobs = new Map<string, Set<string>>();
  for (const put of puts)
    for (const text of narrowings(put)) jobs.set(text, (jobs.get(text) ?? new Set<string>()).add(put.job));
  return [...jobs].map(([text, names]) => `not taken into account: in ${listed([...names])}, ${text}`);
}

function refusalNotes(typed: unknown, schedule: ScheduleSettings): string[] {
  try {
    guardGateSource(isMapping(typed) ? typed : {}, schedule);
    return [];
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    return [`its gate fails every build, since ${error.message}`];
  }
}

function stateAt(open: OpenTime, from: Instant): string[] {
  const opening = open.next(from);
  if (opening.kind === "never") return [];
  const reason = open.whyClosed(from);
  if (reason !== undefined) return [reason, `its first window opens ${formatDistance(opening.open - from)}`];
  return [
    opening.close < END_OF_TIME
      ? `it is open, and closes ${formatDistance(opening.close - from)}`
      : "it is open",
  ];
}

async function show({ timer, source, isAlone, start }: Subject, count: number): Promise<Section> {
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

  const open = await buildOpenTime(source.schedule);
  const from = await start();
  const spans = comingSpans(open, from, count);
  const rows = spans.map((span) => [
    formatSpan(span, zone),
    ...(span.close < END_OF_TIME ? [formatDuration(span.close - span.open)] : []),
  ]);

  const notes = leftOutNotes(timer.puts);
  const rest = spans.at(-1)?.close ?? from;
  const after = spans.length < count && rest < END_OF_TIME ? open.next(rest) : undefined;
  if (after?.kind === "never")
    notes.unshift(
      `${spans.length === 0 ? "it never opens" : "after these, it never opens"}: ${after.reason}`,
    );
  if (hasGate) notes.push(...refusalNotes(timer.source, source.schedule));
  const windows = spans.map((span) => ({
    open: formatRfc3339(span.open, zone),
    close: span.close < END_OF_TIME ? formatRfc3339(span.close, zone) : null,
  }));
  const lines = [`the rule is: ${describeRule(source.schedule)}`, ...stateAt(open, from), ...columns(rows)];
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
