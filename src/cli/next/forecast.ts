// One timer in one view, as far as its variables let it be known.

import { likelyKey } from "../../input/keys.ts";
import { quote } from "../../input/words.ts";
import { log } from "../../output/log.ts";
import { variablesBehind, visibleSource } from "../../pipeline/hidden.ts";
import { listVariables, renderAdvice } from "../../pipeline/template/tags.ts";
import type { Timer } from "../../pipeline/timers.ts";
import { parseSource, SOURCE_KEYS, type Source } from "../../resource/source.ts";
import type { Instant } from "../../time/instant.ts";
import { trustOf } from "../../trust/trust.ts";
import type { Section, View } from "./view.ts";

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
}

/** A message about a timer. A bare source is named "source", as many messages start. */
export function about(name: string, message: string): string {
  return name === "source" && /^source[ :]/.test(message) ? message : `${name}: ${message}`;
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
  { view, count, isAlone, measures, startFor }: Horizon,
): Promise<Forecast> {
  const { name } = timer;
  const misplaced = misplacedKeyHints(timer);
  const variables = variablesBehind(timer, view.keys(timer.source));
  if (variables.length > 0) {
    const notes = [`cannot know its ${view.noun}: they depend on ${listVariables(variables)}`];
    const advice = renderAdvice(variables);
    if (advice !== undefined) notes.push(advice);
    return { name, title: name, lines: [], json: view.emptyJson, notes, hints: misplaced };
  }

  const { visible, hidden } = visibleSource(timer);
  if (measures && hidden.includes("roughtime_servers"))
    log(
      "warning",
      `${name}: a variable hides its servers, so the time comes from the default list. --from needs none.`,
    );
  const parsed = parseSource(visible);
  const source = view.isForGates ? { ...parsed, schedule: parsed.gateSchedule } : parsed;
  // A fault in the source's own list should show now, and not at the first check.
  const listWarnings =
    source.clock.list && !measures ? trustOf(source.clock, source.quorumName).warnings : [];
  for (const warning of [...source.warnings, ...listWarnings]) log("warning", about(name, warning));
  const section = await view.show({ timer, source, hidden, isAlone, start: () => startFor(source) }, count);
  return {
    ...section,
    name,
    title: `${name} (${source.schedule.zone.name})`,
    hints: [...misplaced, ...section.hints],
  };
}
