// A timer on the scripted network, whose checks share one memory.
import { advance } from "../../src/clock/reading.ts";
import { decide } from "../../src/resource/edge.ts";
import { serversFor } from "../../src/resource/servers.ts";
import { parseSource } from "../../src/resource/source.ts";
import { watch } from "../../src/resource/watch.ts";
import { fromMillis, toMillis } from "../../src/time/instant.ts";
import { EPOCH, stage, YEAR } from "../clock/stage.ts";

export const [MINUTE, HOUR] = [60_000, 3_600_000];

/** `check` tells what a check sent and how it ended, such as "probe 3, measure 2, fire". */
export function timer(servers, keys = {}) {
  const world = stage(servers);
  const source = parseSource({ roughtime_servers: world.entries, ...keys });
  let [steps, turn] = [[], undefined];
  const drive = async (start) => {
    const { result, sent } = world.play(start);
    world.sent = sent;
    steps.push(`${result.reason === "outage" ? "probe" : "measure"} ${sent.length}`);
    return result;
  };
  const worker = {
    now: world.now,
    random: () => 0,
    decide: async (reading) => decide(() => turn, undefined, advance(reading, world.tick), source.punctual),
    nap: async (ticks) => {
      steps.push(`nap ${Math.round(toMillis(ticks) / 1000)}`);
      world.tick += ticks;
      world.onWaking?.();
    },
    recall: () => world.memory,
    remember: (memory) => Object.assign(world, { memory }),
    servers: async () => serversFor(source, { drive, now: world.now, log: () => {} }),
    report: (_, nap) => world.naps.push(nap !== undefined),
  };
  const check = async (dueIn = YEAR) => {
    [steps, world.naps] = [[], []];
    turn = { at: EPOCH + world.tick + fromMillis(dueIn) };
    const end = await watch(source, worker).then(
      ({ decision, isCached, reading }) =>
        `${decision.kind}${isCached ? " by cache" : ""}${reading.signers.length ? "" : " by host"}`,
      ({ message, code }) =>
        code !== "no-quorum"
          ? message
          : `refused${/does not apply, because (.*)\./.exec(message)?.[1].replace(/^/, ": ") ?? ""}`,
    );
    return [...steps, end].join(", ");
  };
  return Object.assign(world, { check });
}
export const DUE = -MINUTE;
