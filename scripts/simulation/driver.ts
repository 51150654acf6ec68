// The simulation's driver: it runs a protocol of the real core in virtual time, and records what truly happened.
import type { Event, Start, Tools } from "../../src/clock/protocol.ts";
import type { Tick } from "../../src/time/host.ts";
import type { Moment } from "./machine.ts";
import { type Delivery, Network, type Packet, type Sending } from "./network.ts";
import type { Scenario, SimulatedServer } from "./scenario.ts";
import type { World } from "./world.ts";

/** One run of a protocol, as an observer who knows the truth saw it. */
export interface Recording<Result> {
  readonly scenario: Scenario;
  readonly result: Result;
  readonly began: Moment;
  readonly ended: Moment;
  /** When each server was first looked up or sent to. */
  readonly contacts: ReadonlyMap<SimulatedServer, Tick>;
  readonly requests: readonly Sending[];
  readonly deliveries: readonly Delivery[];
}

/** No run needs nearly so many. A protocol that spins would otherwise never end. */
const MAX_EVENTS = 100_000;

const NO_BYTES = new Uint8Array();

function toolsFor({ scenario, dice }: World): Tools {
  return {
    random: dice.random,
    hasProxy: () => scenario.behindProxy === true,
    request: ({ shape }) => ({
      request: { packet: NO_BYTES, nonce: NO_BYTES, versions: shape.versions },
      rand: undefined,
    }),
    verify: (_, { reply }) => (reply as Packet).content,
  };
}

export function simulate<State, Result>(start: Start<State, Result>, world: World): Recording<Result> {
  const { scenario, machine } = world;
  const network = new Network(world);
  const began = machine.moment();
  const { initial, react } = start(toolsFor(world), machine.now());
  let [state, event, wakeAt]: [State, Event, Tick] = [initial, { kind: "woke" }, began.tick];
  for (let events = 0; events < MAX_EVENTS; events++) {
    const [next, actions] = react(state, event, machine.now());
    state = next;
    for (const action of actions) {
      if (action.kind === "look-up") network.lookUp(action);
      if (action.kind === "send") network.send(action);
      if (action.kind === "close") network.close(action.inquiry);
      if (action.kind === "wake") wakeAt = action.at;
      if (action.kind === "finish") {
        const { contacts, requests, deliveries } = network;
        const ended = machine.moment();
        return { scenario, result: action.result, began, ended, contacts, requests, deliveries };
      }
    }
    event = network.next(wakeAt);
  }
  throw new Error("The protocol never finished.");
}
