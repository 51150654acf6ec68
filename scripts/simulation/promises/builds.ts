// No build passes while the true time, with its runway, is closed or too young.
import { MINUTE } from "../../../src/time/instant.ts";
import type { Build } from "../builds.ts";
import { isAsking } from "../worker.ts";
import { type Hold, protection, wasHealthy, wasPaused } from "./conditions.ts";

const NOT_EARLY = {
  gate: "no build passes a gate before it truly opens",
  min_age: "no build passes min_age while its version is truly too young",
};

export function holdBuild({ kind, waits, mayPass, began, ended, story, output }: Build, hold: Hold): void {
  const [from, until] = mayPass;
  const askings = story.filter(isAsking);
  const last = askings.at(-1);
  const hasRoom = began.truth < until - MINUTE && (waits || began.truth > from + MINUTE);
  if (hasRoom && askings.every(wasHealthy) && !wasPaused(began, ended))
    hold("a build that may pass does", output === true);
  if (!output) return;

  const isFresh = last?.result.kind === "agreed" && last.ended.truth === ended.truth;
  hold("a build passes only on a fresh measurement that agreed", isFresh);
  if (last === undefined || !protection(last)) return;
  hold(NOT_EARLY[kind], from <= ended.truth);
  // A pause in the last measurement leaves its reading behind.
  if (kind === "gate" && !wasPaused(last.began, ended))
    hold("no build passes a gate that is truly closed before its runway ends", ended.truth < until);
}
