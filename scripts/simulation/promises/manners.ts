// How a measurement, a probe and a proof treat the servers, and how long they take.
import type { Reply, Route } from "../../../src/clock/protocol.ts";
import { contradictionsIn } from "../../../src/roughtime/chain.ts";
import type { Tick } from "../../../src/time/host.ts";
import { abs, type Duration, MILLISECOND, SECOND } from "../../../src/time/instant.ts";
import type { Recording } from "../driver.ts";
import type { SimulatedServer } from "../scenario.ts";
import type { Asking } from "../worker.ts";
import { census, countOperators } from "./census.ts";
import { type Hold, wasHealthy, wasPaused } from "./conditions.ts";

function holdLimits({ scenario, ended, contacts }: Recording<unknown>, started: Tick, hold: Hold): void {
  hold("it is done by the deadline", ended.tick - started <= census(scenario).timeout + MILLISECOND);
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
  const { scenario, began, ended, contacts, requests, probe } = asking;
  const { servers, quorum, timeout } = census(scenario);
  const started = (probe?.ended ?? began).tick;
  holdLimits(asking, started, hold);
  holdBackoff(asking, hold);
  const halfTime = started + timeout / 2n + MILLISECOND;
  const isAskedInTime = (server: SimulatedServer): boolean =>
    (contacts.get(server) ?? ended.tick) <= halfTime ||
    !!probe?.deliveries.some((reply) => reply.server === server);
  if (ended.tick > halfTime) hold("everyone is asked by half time", servers.every(isAskedInTime));
  const isHostRight = abs(began.wall - began.truth) < 9n * SECOND && began.steps === ended.steps;
  if (wasHealthy(asking) && isHostRight && !probe) {
    const isQuick = ended.tick - started <= 250n * MILLISECOND;
    hold("healthy servers get one request for each vote, all at once", requests.length === quorum && isQuick);
  }
}

export function holdProbe(asking: Asking, hold: Hold): void {
  const { scenario, contacts, requests, deliveries, began, ended } = asking;
  holdLimits(asking, began.tick, hold);
  const isSample = contacts.size < census(scenario).servers.length;
  hold("a probe is four requests, or one to each server", requests.length <= Math.max(4, contacts.size));
  if (isSample && requests.length > 0 && !wasPaused(began, ended))
    hold(
      "a probe of some servers ends within 3 s of its first request",
      ended.truth - requests[0].truth <= 3n * SECOND,
    );
  if (wasHealthy(asking)) hold("a probe finds a mended network", deliveries.length > 0);
}

export function holdProof(proof: Recording<readonly Reply[]>, measured: Asking, hold: Hold): void {
  const { servers, quorum, timeout } = census(proof.scenario);
  holdLimits(proof, proof.began.tick, hold);
  hold("a proof holds no contradiction", contradictionsIn(proof.result).length === 0);
  // After a pause, honest replies contradict those from before it, and the proof fails closed.
  if (wasHealthy(proof) && wasHealthy(measured) && timeout >= 4n * SECOND) {
    const signers = new Set(proof.result.map(({ route }) => route.server.operator)).size;
    hold("a proof has two spare signers", signers === Math.min(countOperators(servers), quorum + 2));
  }
}
