// Draws the servers of a scenario.
import { DAY, type Duration, HOUR, MILLISECOND, MINUTE, SECOND } from "../../src/time/instant.ts";
import type { Dice } from "./dice.ts";
import type { Address, Query, SimulatedServer } from "./scenario.ts";

export type Traits = Partial<SimulatedServer>;

const ERRORS = [5n * SECOND, 8n * SECOND, 12_500n * MILLISECOND, 25n * SECOND, 5n * MINUTE, DAY, 365n * DAY];
const TOO_WIDE: Traits = { radius: 11n * SECOND };
const QUICK: Duration = 5n * MILLISECOND;

/** How wrong a clock is. */
export function drawError({ pick }: Dice): Duration {
  return pick(ERRORS) * pick([1n, -1n]);
}

export function drawHealthy({ chance, pick, between }: Dice, number: number): SimulatedServer {
  const named = chance(0.6);
  return {
    name: `s${number}`,
    named,
    addresses: chance(named ? 0.5 : 0.1) ? [{ family: 4 }, { family: 6 }] : undefined,
    hasTcp: chance(0.3),
    hasSecondPort: chance(0.3),
    radius: pick([1n, 3n, 3n, 3n, 10n]) * SECOND,
    roundTrip: between(MILLISECOND, 150n * MILLISECOND),
    duplicates: pick([0, 0, 0.3]),
  };
}

/** What makes a server slow to be heard, or heard only at a second try. */
export function drawHindrance({ pick, between }: Dice): Traits {
  const bad: Address = { family: 4, defect: pick(["silent", "closed", "no-route"] as const) };
  const delay = between(200n * MILLISECOND, pick([SECOND, 4500n * MILLISECOND]));
  const failed = pick<Query>(["servfail", "dead"]);
  return pick<Traits>([
    { roundTrip: delay },
    { roundTrip: delay },
    { defect: "loses-first" },
    { defect: "second-shape-only" },
    { defect: "tcp-only", hasTcp: true },
    { addresses: [bad, { family: pick([4, 6] as const) }] },
    { named: true, addresses: [bad, { family: 4 }, { family: 6 }] },
    { named: true, addresses: [bad, { family: 6 }], queries: { 4: QUICK, 6: delay } },
    { named: true, addresses: [{ family: 4 }, { family: 6 }], queries: { 4: failed, 6: QUICK } },
    { named: true, queries: { 4: delay, 6: pick([QUICK, delay, failed]) } },
  ]);
}

/** What keeps a server from being heard at all. */
export function drawBreakdown({ pick }: Dice): Traits {
  const query = pick<Query>(["no-such-name", "servfail", "dead"]);
  return pick<Traits>([
    { defect: "silent" },
    { defect: "silent" },
    { defect: "closed" },
    { defect: "rotated-key" },
    { named: true, queries: { 4: query, 6: query } },
  ]);
}

/** Most liars are cunning. The others have wrong clocks, all alike or each its own. */
export function drawLies(dice: Dice): () => SimulatedServer["lie"] {
  const shared = drawError(dice);
  return dice.pick([() => "cunning" as const, () => "cunning" as const, () => shared, () => drawError(dice)]);
}

/** Any mix of troubles. Each is absent from most lists and common in the rest, so that the promises' conditions are often met. */
export function drawMixed(dice: Dice, count: number): SimulatedServer[] {
  const { chance, pick } = dice;
  const share = (): number => pick([0, 0, 0, 0.2, 0.5]);
  const liars = pick([0, 0.2, 0.3, 0.4, 0.6]);
  const [wide, broken, hindered, lossy, shared, retired] = Array.from({ length: 6 }, share);
  const lie = drawLies(dice);
  const wideRadius = pick([11n * SECOND, 11n * SECOND, 40n * SECOND, HOUR]);

  const servers: SimulatedServer[] = [];
  for (let number = 1; number <= count; number++) {
    const sibling = number > 1 && chance(shared) ? pick(servers) : undefined;
    const ownLie = chance(liars) ? lie() : undefined;
    servers.push({
      ...drawHealthy(dice, number),
      operator: sibling?.operator ?? (shared > 0 ? `o${number}` : undefined),
      retired: number > 1 && chance(retired / 2),
      lie: sibling && chance(0.7) ? sibling.lie : ownLie,
      ...(ownLie === undefined && chance(1.6 * wide) && { radius: wideRadius }),
      ...(chance(lossy) && { loss: pick([0.1, 0.5]), spoils: pick([0, 0.2]) }),
      ...(chance(hindered) && drawHindrance(dice)),
      ...(chance(broken) && drawBreakdown(dice)),
    });
  }
  return servers;
}

/** As many liars as a minority can be, or one fewer, against honest servers that are hard to hear, or too uncertain to vote. */
export function drawSiege(dice: Dice, count: number): SimulatedServer[] {
  const liars = Math.floor((count - 1) / 2) - Number(dice.chance(0.3));
  const lie = drawLies(dice);
  const shared = dice.pick([undefined, undefined, drawHindrance(dice), drawHindrance(dice), TOO_WIDE]);
  const hindered = dice.pick([0.5, 1, 1]);
  return Array.from({ length: count }, (_, index) => ({
    ...drawHealthy(dice, index + 1),
    ...(index < liars ? { lie: lie() } : dice.chance(hindered) && (shared ?? drawHindrance(dice))),
  }));
}
