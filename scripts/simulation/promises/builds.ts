// No build passes while the true time, with its runway, is closed or too young.
import { MINUTE, max, SECOND } from "../../../src/time/instant.ts";
import type { Build } from "../builds.ts";
import { isAsking } from "../worker.ts";
import { type Hold, protection, wasHealthy, wasPaused } from "./conditions.ts";

const NOT_EARLY = {
  gate: "no build passes a gate before it truly opens",
  min_age: "no build passes min_age while its version is truly too young",
};

export function holdBuild(build: Build, hold: Hold): void {
  const { scenario, kind, waits, mayPass, began, ended, story, output } = build;
  const [from, until] = mayPass;
  const askings = story.filter(isAsking);
  const last = askings.at(-1);
  // Two honest replies that only touch make a reading that is four radii wide.
  const margin = max(MINUTE, ...scenario.servers.map(({ radius }) => 4n * radius + 5n * SECOND));
  const hasRoom = max(from, began.truth) < until - margin && (waits || began.truth > from + margin);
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
