// Draws a scenario. Most are any mix of troubles, and the rest each press on one promise.
import { DAY, type Duration, HOUR, MILLISECOND, MINUTE, min, SECOND } from "../../src/time/instant.ts";
import type { Dice } from "./dice.ts";
import { drawEdit, drawFlicker, drawSpells } from "./draw-changes.ts";
import { drawError, drawHealthy, drawHindrance, drawMixed, drawSiege, type Traits } from "./draw-servers.ts";
import { drawAim } from "./liars.ts";
import { countOperators, listedServers } from "./promises/census.ts";
import { ELEVEN, type Scenario, type Settings, type SimulatedServer } from "./scenario.ts";
import { TIMERS, type Timer } from "./timers.ts";

const QUICK_DNS: Duration = 5n * MILLISECOND;

/** Six ways to a server, as the built-in list has for two. */
const MOST_ADDRESSES: Traits = {
  named: true,
  addresses: [{ family: 4 }, { family: 6 }],
  hasTcp: true,
  hasSecondPort: true,
};

function healthyServers(dice: Dice, count: number): SimulatedServer[] {
  return Array.from({ length: count }, (_, index) => drawHealthy(dice, index + 1));
}

function drawCount({ chance, pick, between }: Dice): number {
  return chance(0.01) ? Number(between(9n, 65n)) : pick([1, 2, 3, 3, 4, 4, 5, 5, 6, 7, 7, 7, 8]);
}

function drawSettings({ chance, pick, between }: Dice, operators: number, timer: Timer): Settings {
  return {
    quorum: chance(0.3) ? 1 + Number(between(0n, BigInt(Math.min(operators, 6)))) : undefined,
    maxRadius: pick([undefined, undefined, undefined, 3n * SECOND, MINUTE]),
    timeout: chance(0.6) ? undefined : pick([1n, 2n, 4n, 60n]) * SECOND,
    cache: pick([undefined, undefined, undefined, 0n, HOUR]),
    fallback: pick([undefined, undefined, "host"] as const),
    punctual: pick([undefined, undefined, 100n * SECOND, 10n * MINUTE]),
    backlog: timer.period === undefined ? undefined : pick([undefined, undefined, 3, 20]),
  };
}

/** A few minutes around a turn, on any worker, with any settings. */
function drawAround(dice: Dice, servers: readonly SimulatedServer[]): Scenario {
  const { chance, pick, between } = dice;
  const length = pick([4n, 6n, 6n, 12n, 20n]) * MINUTE;
  const timer: Timer = pick([TIMERS.everyMinute, ...Object.values(TIMERS)]);
  return {
    servers,
    timer,
    settings: drawSettings(dice, countOperators(listedServers({ servers })), timer),
    start: ELEVEN - between(10n * SECOND, length),
    length,
    builds: pick([0, 1, 3]),
    measurements: servers.some(({ lie }) => lie !== undefined) ? 60 : 10,
    dns: QUICK_DNS,
    wallError: chance(0.6) ? between(-SECOND, SECOND) : drawError(dice),
    rates: pick([[1000n], [1000n], [900n], [1100n], [917n, 1000n, 1083n]]),
    steps: pick([0, 0, 0.05]),
    pauses: pick([0, 0, 0, 0.05]),
    losses: pick([0, 0, 0, 0.1]),
  };
}

function drawOutage({ between }: Dice, { start, length }: Scenario): Scenario["outage"] {
  const from = start + between(0n, length / 2n);
  return [from, from + between(MINUTE, min(length / 2n, HOUR))];
}

function drawCalm(dice: Dice): Scenario {
  const scenario = drawAround(dice, healthyServers(dice, drawCount(dice)));
  return { ...scenario, outage: dice.chance(0.3) ? drawOutage(dice, scenario) : undefined };
}

function drawTroubled(dice: Dice): Scenario {
  const { chance, pick, between } = dice;
  const scenario = drawAround(dice, drawMixed(dice, drawCount(dice)));
  const { servers, settings, start, length } = scenario;
  const edit = { at: start + between(0n, length), servers: drawEdit(dice, servers) };
  const isUsable = countOperators(listedServers(edit)) >= (settings.quorum ?? 1);
  return {
    ...scenario,
    changes: isUsable && chance(0.3) ? [edit] : undefined,
    dns: chance(0.85) ? QUICK_DNS : pick([1800n * MILLISECOND, 7n * SECOND, "dead"] as const),
    lacksFamily: pick([undefined, undefined, undefined, undefined, 6, 6, 4] as const),
    behindProxy: chance(0.04),
    outage: chance(0.2) ? drawOutage(dice, scenario) : undefined,
  };
}

function drawBesieged(dice: Dice): Scenario {
  const scenario = drawAround(dice, drawSiege(dice, dice.pick([3, 5, 5, 7, 7, 7, 7, 9])));
  const quorum = dice.pick([undefined, undefined, 2, scenario.settings.quorum]);
  return { ...scenario, settings: { ...scenario.settings, quorum } };
}

function drawFallingBack(dice: Dice): Scenario {
  const around = drawAround(dice, healthyServers(dice, dice.pick([3, 5, 7])));
  const scenario: Scenario = {
    ...around,
    settings: { ...around.settings, fallback: "host" },
    length: dice.pick([12n, 12n, 40n]) * MINUTE,
    builds: 0,
    measurements: 0,
    wallError: dice.pick([0n, 0n, DAY, drawError(dice), drawError(dice)]),
  };
  return {
    ...scenario,
    changes: drawSpells(dice, scenario, 4n * MINUTE),
    outage: drawOutage(dice, scenario),
  };
}

/** The timer that is promised to be gentle, on a list whose servers may be hard to hear even when they are well. */
function drawGentle(dice: Dice, length: Duration): Scenario {
  const { chance, pick, between } = dice;
  const hindered = pick([0, 0, 0.3, 1]);
  const reach = chance(0.3) ? MOST_ADDRESSES : undefined;
  return {
    servers: healthyServers(dice, 7).map((server) => ({
      ...server,
      ...reach,
      ...(chance(hindered) && drawHindrance(dice)),
    })),
    timer: pick([TIMERS.hourly, TIMERS.hourly, TIMERS.daily, TIMERS.longWindow]),
    aim: chance(0.5) ? drawAim(dice) : undefined,
    settings: {},
    start: ELEVEN - between(MINUTE, min(length, HOUR)),
    length,
    longestGap: pick([61n * SECOND, undefined]),
    dns: QUICK_DNS,
    lacksFamily: pick([undefined, 6] as const),
    wallError: chance(0.7) ? 0n : drawError(dice),
    rates: pick([[1000n], [1000n], [917n, 1000n, 1083n]]),
  };
}

function drawRecovering(dice: Dice): Scenario {
  const scenario = drawGentle(dice, 20n * MINUTE);
  return { ...scenario, changes: drawSpells(dice, scenario, 8n * MINUTE) };
}

function drawLong(dice: Dice): Scenario {
  const scenario = drawGentle(dice, dice.pick([90n, 90n, 150n]) * MINUTE);
  const longestSpell = dice.pick([6n * MINUTE, 40n * MINUTE, DAY]);
  return {
    ...scenario,
    changes: dice.chance(0.3) ? drawFlicker(dice, scenario) : drawSpells(dice, scenario, longestSpell),
  };
}

/** Each kind, and in how many of a hundred seeds it is drawn. */
const KINDS = [
  [drawCalm, 20],
  [drawTroubled, 30],
  [drawBesieged, 28],
  [drawFallingBack, 12],
  [drawRecovering, 7],
  [drawLong, 3],
] as const;

export function drawScenario(dice: Dice): Scenario {
  return dice.pick(KINDS.flatMap(([draw, share]) => Array(share).fill(draw)))(dice);
}
