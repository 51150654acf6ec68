// One timer in one view, as far as its variables let it be known.
import { log } from "../output/log.ts";
import { parseSource, type Source } from "../resource/source.ts";
import type { Instant } from "../time/instant.ts";
import { trustOf } from "../trust/trust.ts";
import { variablesBehind, visibleSource } from "./hidden.ts";
import type { Timer } from "./pipeline.ts";
import { misplacedKeyHints } from "./resource-hints.ts";
import { listVariables, renderAdvice } from "./template/tags.ts";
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

export async function forecastOf(
  timer: Timer,
  { view, count, isAlone, measures, startFor }: Horizon,
): Promise<Forecast> {
  const { name } = timer;
  const misplaced = misplacedKeyHints(timer);
  const variables = variablesBehind(timer, view.keys);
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
  const source = parseSource(visible);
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
