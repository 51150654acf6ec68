// How a measurement, a probe and a proof treat the servers, and how long they take.
import type { Reply, Route } from "../../../src/clock/protocol.ts";
import { contradictionsIn } from "../../../src/roughtime/chain.ts";
import type { Tick } from "../../../src/time/host.ts";
import { abs, type Duration, MILLISECOND, SECOND } from "../../../src/time/instant.ts";
import type { Recording } from "../network.ts";
import type { Asking } from "../worker.ts";
import { census, countOperators, type Hold, wasHealthy, wasPaused } from "./conditions.ts";

function holdLimits({ scenario, began, ended, contacts }: Recording<unknown>, hold: Hold): void {
  hold("it is done by the deadline", ended.tick - began.tick <= census(scenario).timeout + MILLISECOND);
  if (scenario.servers.some(({ retired }) => retired))
    hold("a retired key is never asked", ![...contacts.keys()].some(({ retired }) => retired));
}

function holdBackoff({ requests }: Asking, hold: Hold): void {
  const tries: { route: Route; tick: Tick; wait: Duration }[] = [];
  for (const { route, tick } of requests) {
    const last = tries.findLast(
      (each) => each.route.endpoint === route.endpoint && each.route.host === route.host,
    );
    if (last)
      hold("an address is asked again only after 1 s × 1.5ⁿ", tick - last.tick >= last.wait - MILLISECOND);
    tries.push({ route, tick, wait: last ? (last.wait * 3n) / 2n : SECOND });
  }
}

export function holdMeasurement(asking: Asking, hold: Hold): void {
  const { scenario, began, ended, contacts, requests } = asking;
  const { servers, quorum, timeout } = census(scenario);
  holdLimits(asking, hold);
  holdBackoff(asking, hold);
  const halfTime = began.tick + timeout / 2n + MILLISECOND;
  if (ended.tick > halfTime && !scenario.behindProxy)
    hold(
      "everyone is asked by half time",
      servers.every((server) => (contacts.get(server) ?? ended.tick) <= halfTime),
    );
  const isHostRight = abs(began.wall - began.truth) < 9n * SECOND && began.steps === ended.steps;
  if (wasHealthy(asking) && isHostRight) {
    const isQuick = ended.tick - began.tick <= 250n * MILLISECOND;
    hold("healthy servers get one request for each vote, all at once", requests.length === quorum && isQuick);
  }
}

export function holdProbe(asking: Asking, hold: Hold): void {
  const { requests, deliveries, began, ended } = asking;
  holdLimits(asking, hold);
  hold("a probe is at most three requests", requests.length <= 3);
  if (requests.length > 0 && !wasPaused(began, ended))
    hold("a probe ends within 3 s of its first request", ended.truth - requests[0].truth <= 3n * SECOND);
  if (wasHealthy(asking)) hold("a probe finds a mended network", deliveries.length > 0);
}

export function holdProof(proof: Recording<readonly Reply[]>, measured: Asking, hold: Hold): void {
  const { servers, quorum, timeout } = census(proof.scenario);
  holdLimits(proof, hold);
  hold("a proof holds no contradiction", contradictionsIn(proof.result).length === 0);
  // After a pause, honest replies contradict those from before it, and the proof fails closed.
  if (wasHealthy(proof) && wasHealthy(measured) && timeout >= 4n * SECOND) {
    const signers = new Set(proof.result.map(({ route }) => route.server.operator)).size;
    hold("a proof has two spare signers", signers === Math.min(countOperators(servers), quorum + 2));
  }
}
