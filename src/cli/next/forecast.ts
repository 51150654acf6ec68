// One timer in one view, as far as its variables let it be known.

import { likelyKey } from "../../input/keys.ts";
import { quote } from "../../input/words.ts";
import { log } from "../../output/log.ts";
import { variablesBehind, visibleSource } from "../../pipeline/hidden.ts";
import { listVariables, renderAdvice } from "../../pipeline/template/tags.ts";
import type { Timer } from "../../pipeline/timers.ts";
import { parseSource, SOURCE_KEYS, type Source } from "../../resource/source.ts";
import type { Instant } from "../../time/instant.ts";
import { buildTrust } from "../../trust/trust.ts";
import type { OutsideReader } from "./outside.ts";
import { describeUnappliedParams, type PutFlags } from "./put-notes.ts";
import { about, type Section, type View } from "./view.ts";

export interface Forecast extends Section {
  readonly name: string;
  readonly title: string;
}

export interface Horizon {
  readonly view: View;
  readonly count: number;
  readonly isAlone: boolean;
  /** Whether `startFor` asks the source's servers. */
  readonly measures: boolean;
  readonly startFor: (source: Source) => Promise<Instant>;
  readonly readOutside: OutsideReader;
  readonly flags: PutFlags;
}

/** No check ever sees the keys that stand beside `source`. */
function misplacedKeyHints({ otherKeys }: Timer): string[] {
  return otherKeys.flatMap((key) => {
    const meant = likelyKey(key, SOURCE_KEYS);
    // A note beside a source, such as a description, was not meant for it.
    if (meant === undefined || (meant === "label" && key !== meant)) return [];
    const spelling = meant === key.toLowerCase() ? "" : `, as ${meant}`;
    return `${quote(key)} stands beside source, where it has no effect. Indent it under source${spelling}.`;
  });
}

export async function forecastTimer(
  timer: Timer,
  { view, count, isAlone, measures, startFor, readOutside, flags }: Horizon,
): Promise<Forecast> {
  const { name } = timer;
  const misplaced = misplacedKeyHints(timer);
  // A URL is mostly a secret, so the rest is shown without a URL that a variable hides.
  const keys = view.keys(timer.source).filter((key) => key !== "except_url");
  const variables = variablesBehind(timer, keys);
  if (variables.length > 0) {
    const notes = [`its ${view.noun} cannot be shown, because they depend on ${listVariables(variables)}`];
    const advice = renderAdvice(variables);
    if (advice !== undefined) notes.push(advice);
    return { name, title: name, lines: [], json: view.emptyJson, notes, hints: misplaced };
  }

  const { visible, hidden } = visibleSource(timer);
  if (measures && hidden.includes("roughtime_servers"))
    log(
      "warning",
      `${name}: a variable hides its servers, so the time comes from the default list. With --from, no server is needed.`,
    );
  const parsed = parseSource(visible);
  const schedule = view.isForGates ? parsed.gateSchedule : parsed.schedule;
  const hasExceptUrl = schedule.hasExceptUrl || hidden.includes("except_url");
  const source = { ...parsed, schedule: { ...schedule, hasExceptUrl } };
  // A fault in the source's own list should show now, and not at the first check.
  const listWarnings =
    source.clock.list && !measures ? buildTrust(source.clock, source.quorumName).warnings : [];
  for (const warning of [...source.warnings, ...listWarnings]) log("warning", about(name, warning));
  const subject = {
    timer,
    source,
    hidden,
    isAlone,
    runway: flags.runway ?? 0n,
    start: () => startFor(source),
  };
  const { closures, notes } = await readOutside(subject);
  const section = await view.show({ ...subject, closures }, count);
  return {
    ...section,
    name,
    title: `${name} (${source.schedule.zone.name})`,
    notes: [
      ...section.notes,
      ...notes,
      ...describeUnappliedParams(timer.puts, flags, view.isForGates === true),
    ],
    hints: [...misplaced, ...section.hints],
  };
}
