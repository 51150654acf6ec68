// The coming versions of one timer, as far as its `((var))`s let them be known.
import type { Zone } from "luxon";
import { isMapping, mapping, parseWith } from "../input/schema.ts";
import { listed } from "../input/words.ts";
import { log } from "../output/log.ts";
import { parseSource, SCHEDULE_KEYS, SOURCE_KEYS, type Source } from "../resource/source.ts";
import { hintsFor } from "../schedule/hints.ts";
import { buildSchedule } from "../schedule/settings.ts";
import { comingVersions } from "../schedule/turn.ts";
import type { Instant } from "../time/instant.ts";
import { trustOf } from "../trust/trust.ts";
import type { Timer } from "./pipeline.ts";

export type Forecast = { readonly name: string } & (
  | { readonly unknown: string }
  | {
      readonly zone: Zone;
      readonly from: Instant;
      readonly times: readonly Instant[];
      readonly hints: readonly string[];
    }
);

interface Horizon {
  readonly count: number;
  /** Whether `startFor` asks the source's servers. */
  readonly measures: boolean;
  readonly startFor: (source: Source) => Promise<Instant>;
}

function variablesIn(value: unknown): string[] {
  return [...new Set(JSON.stringify(value).match(/\(\([^()]+\)\)/g))];
}

function variablesInSchedule(source: unknown): string[] {
  if (!isMapping(source)) return variablesIn(source);
  // A variable in place of a key could be any key.
  return variablesIn(
    Object.entries(source).map(([key, value]) => (SCHEDULE_KEYS.includes(key.toLowerCase()) ? value : key)),
  );
}

/** Leaves out the settings that a variable hides, and with hidden servers their quorum too. */
function withoutVariables({ name, source }: Timer, { measures }: Horizon): Record<string, unknown> {
  const entries = Object.entries(parseWith(mapping("Write keys and values."), source, "source"));
  const hidden = entries.flatMap(([key, value]) =>
    variablesIn(value).length > 0 ? [key.toLowerCase()] : [],
  );
  if (hidden.includes("roughtime_servers")) {
    hidden.push("roughtime_quorum");
    if (measures)
      log(
        "warning",
        `${name}: a variable hides its servers, so the time comes from the default list. --from needs none.`,
      );
  }
  return Object.fromEntries(
    entries.filter(
      ([key]) => !(SOURCE_KEYS.includes(key.toLowerCase()) && hidden.includes(key.toLowerCase())),
    ),
  );
}

export async function forecastOf(timer: Timer, horizon: Horizon): Promise<Forecast> {
  const { name } = timer;
  const variables = variablesInSchedule(timer.source);
  if (variables.length > 0)
    return { name, unknown: `cannot know its times: they depend on ${listed(variables)}` };

  const source = parseSource(withoutVariables(timer, horizon));
  // A fault in the source's own list should show now, and not at the first check.
  const listWarnings =
    source.clock.list && !horizon.measures ? trustOf(source.clock, "roughtime_quorum").warnings : [];
  for (const warning of [...source.warnings, ...listWarnings]) log("warning", `${name}: ${warning}`);
  const schedule = await buildSchedule(source.schedule);
  const from = await horizon.startFor(source);
  const times = comingVersions(schedule, from, horizon.count);
  return { name, zone: source.schedule.zone, from, times, hints: hintsFor(source.schedule, from) };
}
