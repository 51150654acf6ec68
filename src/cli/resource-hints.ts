// Hints on the keys that stand beside a timer's `source`, which no check ever sees.
import * as z from "zod/mini";
import { likelyKey } from "../input/keys.ts";
import { quote } from "../input/words.ts";
import { SOURCE_KEYS } from "../resource/source.ts";
import { comingVersions, type Schedule } from "../schedule/turn.ts";
import { durationSchema, formatDuration } from "../time/duration.ts";
import { type Instant, MINUTE } from "../time/instant.ts";
import type { Timer } from "./pipeline.ts";

const TURNS_TRIED = 20;

export function misplacedKeyHints({ otherKeys }: Timer): string[] {
  return otherKeys.flatMap((key) => {
    const meant = likelyKey(key, SOURCE_KEYS);
    // A note beside a source, such as a description, was not meant for it.
    if (meant === undefined || (meant === "label" && key !== meant)) return [];
    const spelling = meant === key.toLowerCase() ? "" : `, as ${meant}`;
    return `${quote(key)} stands beside source, where it has no effect. Indent it under source${spelling}.`;
  });
}

/** Tries the coming turns with a check that is as late as `check_every` lets it be. */
export function checkEveryHints({ checkEvery }: Timer, schedule: Schedule, from: Instant): string[] {
  if (checkEvery === "never")
    return [
      "with check_every: never, it fires only when a person or a webhook has it checked. Drop check_every.",
    ];
  const every = z.safeParse(durationSchema(), checkEvery).data;
  if (every === undefined || every <= MINUTE) return [];

  const times = comingVersions(schedule, from, TURNS_TRIED);
  const isDue = (previous: Instant | undefined, check: Instant): boolean =>
    schedule(previous, check)?.at === check;
  // The first may be a late one, which tells nothing of the rest.
  const losesRuns = times.slice(1).some((time, index) => {
    const following = times[index + 2] ?? time + every;
    return following < time + every || ![every - 1n, every].every((lag) => isDue(times[index], time + lag));
  });
  if (!losesRuns) return [];
  return [
    `with check_every, checks come ${formatDuration(every)} or more apart, so they can miss some of these times. Drop check_every.`,
  ];
}
