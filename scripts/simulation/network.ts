// The simulation's driver: it runs a protocol of the real core in virtual time, and records what truly happened.
import { NO_RESOLVER } from "../../src/clock/inquiry.ts";
import type { Action, Event, Route, Start, Tools } from "../../src/clock/protocol.ts";
import { Fault } from "../../src/roughtime/fault.ts";
import type { SignedTime } from "../../src/roughtime/reply.ts";
import { WIRES } from "../../src/roughtime/wire.ts";
import { formatDuration } from "../../src/time/duration.ts";
import type { Now, Tick } from "../../src/time/host.ts";
import { type Instant, MILLISECOND, SECOND } from "../../src/time/instant.ts";
import type { Dice } from "./dice.ts";
import type { Machine } from "./machine.ts";
import type { Scenario, SimulatedServer } from "./scenario.ts";

export interface World {
  readonly scenario: Scenario;
  readonly dice: Dice;
  readonly machine: Machine;
  readonly trace?: (line: string) => void;
}

interface Moment extends Now {
  readonly truth: Instant;
}

/** One run of a protocol, as an observer who knows the truth saw it. */
export interface Recording<Result> {
  readonly result: Result;
  readonly began: Moment;
  readonly ended: Moment;
  readonly wasPaused: boolean;
  readonly requests: readonly { server: SimulatedServer; route: Route; tick: Tick; truth: Instant }[];
}

const NO_BYTES = new Uint8Array();
const SPOILED = new Fault("response-signature", "bad signature");
const CLOSED = new Fault("port-closed", "port closed");

/** Signatures are stood in for: a packet is an empty array, and this holds what verifying it would give. */
const contents = new WeakMap<Uint8Array, SignedTime | Fault>();

function packetOf(content: SignedTime | Fault): Uint8Array {
  const bytes = new Uint8Array();
  contents.set(bytes, content);
  return bytes;
}

export function isCutOff({ outage }: Scenario, from: Instant, until: Instant): boolean {
  return outage !== undefined && until >= outage[0] && from < outage[1];
}

/** What comes back for one request, and when. */
function answersTo(
  server: SimulatedServer,
  route: Route,
  { scenario, dice, machine }: World,
): [Instant, SignedTime | Fault][] {
  const { lie, radius, roundTrip, defect, loss = 0, duplicates = 0, spoils = 0 } = server;
  const { protocol } = route.endpoint;
  const back = machine.truth + roundTrip;
  if (isCutOff(scenario, back, back) || (scenario.behindProxy && protocol !== "proxy")) return [];
  if (defect === "closed") return [[back, CLOSED]];
  if (defect === "silent" || (defect === "tcp-only" && protocol === "udp") || dice.chance(loss)) return [];
  if (defect === "second-shape-only" && route.shape.size !== 1024) return [];
  if (dice.chance(spoils)) return [[back, SPOILED]];
  // An honest server is often as wrong as its radius allows.
  const error = lie ?? dice.pick([-1n, 0n, 1n]) * (radius - MILLISECOND);
  const time = { wire: WIRES.rfc10049, midpoint: dice.between(machine.truth, back) + error, radius };
  return dice.chance(duplicates)
    ? [
        [back, time],
        [back + dice.between(0n, SECOND), time],
      ]
    : [[back, time]];
}

export function simulate<State, Result>(start: Start<State, Result>, world: World): Recording<Result> {
  const { scenario, dice, machine, trace } = world;
  const tools: Tools = {
    random: dice.random,
    hasProxy: () => scenario.behindProxy === true,
    request: ({ shape }) => ({
      request: { packet: NO_BYTES, nonce: NO_BYTES, versions: shape.versions },
      rand: undefined,
    }),
    verify: (_, { reply }) => contents.get(reply) ?? SPOILED,
  };
  const moment = (): Moment => ({ ...machine.now(), truth: machine.truth });
  const began = moment();
  const { initial, react } = start(tools, began);
  const requests: Recording<Result>["requests"][number][] = [];
  const pending: { at: Instant; event: () => Event }[] = [];
  const expect = (at: Instant, event: () => Event): unknown =>
    pending.splice(pending.findLastIndex((other) => other.at <= at) + 1, 0, { at, event });
  let pauseAt = dice.chance(scenario.pauses ?? 0)
    ? machine.truth + dice.between(0n, 200n * MILLISECOND)
    : undefined;

  const lookUp = ({ inquiry, name }: Action<Result> & { kind: "look-up" }): void => {
    const { dns } = scenario;
    const [wait, found] = dns === "dead" ? [30n * SECOND, NO_RESOLVER] : [dns, ["192.0.2.100"]];
    trace?.(`  look up ${name}`);
    expect(machine.truth + wait, () => ({ kind: "resolved", inquiry, name, found }));
  };

  const send = ({ inquiry, attempt, route }: Action<Result> & { kind: "send" }): void => {
    const server = scenario.servers[Number(route.server.name.slice(1)) - 1];
    const sent = machine.now().tick;
    requests.push({ server, route, tick: sent, truth: machine.truth });
    trace?.(`  ask ${server.name} by ${route.endpoint.protocol}, ${route.shape.size} bytes`);
    for (const [at, content] of answersTo(server, route, world)) {
      expect(at, () => {
        trace?.(
          `  ${server.name}: ${content instanceof Fault ? content.message : `${content.midpoint < at ? "-" : "+"}${formatDuration(content.midpoint - at)} ±${formatDuration(content.radius)}`}`,
        );
        if (content === CLOSED) return { kind: "failed", inquiry, attempt, fault: CLOSED };
        return {
          kind: "received",
          inquiry,
          attempt,
          bytes: packetOf(content),
          sent,
          arrived: machine.now().tick,
        };
      });
    }
  };

  let [state, event, wakeAt]: [State, Event, Tick] = [initial, { kind: "woke" }, began.tick];
  for (;;) {
    const [next, actions] = react(state, event, machine.now());
    state = next;
    for (const action of actions) {
      if (action.kind === "look-up") lookUp(action);
      if (action.kind === "send") send(action);
      if (action.kind === "wake") wakeAt = action.at;
      if (action.kind === "finish")
        return {
          result: action.result,
          began,
          ended: moment(),
          wasPaused: machine.pausedAt > began.truth,
          requests,
        };
    }
    if (
      pauseAt !== undefined &&
      pauseAt < (pending[0]?.at ?? pauseAt + 1n) &&
      pauseAt < machine.truthAt(wakeAt)
    ) {
      machine.runUntil(pauseAt);
      machine.pause(dice.between(2n * SECOND, 60n * SECOND));
      trace?.("  the worker was paused until now");
      pauseAt = undefined;
    }
    const due =
      pending[0] !== undefined && pending[0].at <= machine.truthAt(wakeAt) ? pending.shift() : undefined;
    machine.runUntil(due?.at ?? machine.truthAt(wakeAt));
    event = due?.event() ?? { kind: "woke" };
  }
}
