// Draws how the servers change during a scenario: they fail and mend, or the list is edited.
import { type Duration, MINUTE } from "../../src/time/instant.ts";
import type { Dice } from "./dice.ts";
import { drawBreakdown, drawHealthy, drawLies } from "./draw-servers.ts";
import type { Change, Scenario, SimulatedServer } from "./scenario.ts";

/** The same list, with any number of its servers dead, lying or on rotated keys. */
function drawIllness(dice: Dice, servers: readonly SimulatedServer[]): SimulatedServer[] {
  const [dead, lying] = [dice.pick([0, 0.3, 0.6, 0.8, 1]), dice.pick([0, 0, 0.3, 0.6, 1])];
  const lie = drawLies(dice);
  return servers.map((server) => {
    const breakdown = dice.chance(dead) ? drawBreakdown(dice) : undefined;
    if (breakdown === undefined) return dice.chance(lying) ? { ...server, lie: lie() } : server;
    return { ...server, ...(breakdown.named && !server.named ? { defect: "silent" } : breakdown) };
  });
}

/** The list after a user has added a server, or has removed or retired some: the liars, if there are any. */
export function drawEdit(dice: Dice, servers: readonly SimulatedServer[]): SimulatedServer[] {
  const [first, ...rest] = servers;
  const added = drawHealthy(dice, servers.length + 1);
  const isUnwanted = ({ lie }: SimulatedServer): boolean => lie !== undefined || dice.chance(0.2);
  return dice.pick([
    () => [...rest, added],
    () => [first, ...rest.filter((server) => !isUnwanted(server))],
    () => [first, ...rest.map((server) => (isUnwanted(server) ? { ...server, retired: true } : server))],
  ])();
}

/** The servers fall ill and mend, again and again. */
export function drawSpells(dice: Dice, { servers, start, length }: Scenario, longest: Duration): Change[] {
  const changes: Change[] = [];
  for (let at = start; at < start + length; at += dice.between(MINUTE, longest))
    changes.push({ at, servers: dice.chance(0.3) ? servers : drawIllness(dice, servers) });
  return changes;
}

/** Up to two servers stay up, and one of the others at a time comes and goes, so that an outage keeps seeming to end. */
export function drawFlicker({ chance, pick, between }: Dice, { servers, start, length }: Scenario): Change[] {
  const steady = pick([0, 2, 2]);
  const changes: Change[] = [];
  for (let at = start; at < start + length; at += between(MINUTE, 3n * MINUTE)) {
    const awake = chance(0.6) ? pick(servers.slice(steady)) : undefined;
    const isUp = (server: SimulatedServer, index: number): boolean => index < steady || server === awake;
    changes.push({
      at,
      servers: servers.map((each, index) => (isUp(each, index) ? each : { ...each, defect: "silent" })),
    });
  }
  return changes;
}
