import { parseSource } from "../../../src/resource/source.ts";
import { buildOpenTime } from "../../../src/schedule/open.ts";
import { SECOND } from "../../../src/time/instant.ts";

export const readingAt = (estimate: bigint, radius = 3n * SECOND) => ({
  at: 0n,
  earliest: estimate - radius,
  estimate,
  latest: estimate + radius,
  signers: ["a", "b", "c"],
});

export async function gateOf(source: Record<string, unknown>, params = {}) {
  const { schedule } = parseSource(source);
  return {
    openTime: await buildOpenTime(schedule),
    zone: schedule.zone,
    runway: 0n,
    ...params,
  };
}
