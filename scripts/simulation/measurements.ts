// Measures again and again, with nothing around it. A bare measurement costs a fraction of a check, so most of the
// liars' plots are tried here. Some are followed by a proof.
import { proofChain } from "../../src/clock/chaining.ts";
import { measurement } from "../../src/clock/measurement.ts";
import type { Reply } from "../../src/clock/protocol.ts";
import { trustFor } from "../../src/resource/servers.ts";
import { parseSource } from "../../src/resource/source.ts";
import { type Recording, simulate } from "./driver.ts";
import { clockKeys } from "./scenario.ts";
import { type Asking, ask } from "./worker.ts";
import { disturb, type World } from "./world.ts";

interface Judge {
  readonly asking: (measured: Asking) => void;
  readonly proof: (proof: Recording<readonly Reply[]>, measured: Asking) => void;
}

const SHARE_PROVEN = 0.03;

export function runMeasurements(world: World, count: number, judge: Judge): void {
  const { scenario, dice, trace } = world;
  const trust = trustFor(parseSource(clockKeys(scenario), {}));
  for (let done = 0; done < count; done++) {
    disturb(world);
    const measured = ask("measurement", measurement(trust), world);
    judge.asking(measured);
    if (measured.result.kind !== "agreed" || !dice.chance(SHARE_PROVEN)) continue;
    trace?.("a get makes a proof");
    judge.proof(simulate(proofChain(trust, measured.result, new Uint8Array()), world), measured);
  }
}
