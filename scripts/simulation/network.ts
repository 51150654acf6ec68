// All that lies outside the protocol, for one run: what was sent, what is on its way, and what came.
import type { Action, Event, Route } from "../../src/clock/protocol.ts";
import { Fault } from "../../src/roughtime/fault.ts";
import type { SignedTime } from "../../src/roughtime/reply.ts";
import { formatDuration } from "../../src/time/duration.ts";
import type { Tick } from "../../src/time/host.ts";
import { type Instant, MILLISECOND } from "../../src/time/instant.ts";
import { choosePlot, type Plot } from "./liars.ts";
import { lookUp } from "./names.ts";
import { arrivalsFor, obstacle, SPOILED } from "./replies.ts";
import { hostName, type SimulatedServer } from "./scenario.ts";
import { pauseWorker, signed, stepWallClock, type World } from "./world.ts";

/** A request that left the worker. One to an address with no route does not. */
export interface Sending {
  readonly server: SimulatedServer;
  readonly route: Route;
  readonly tick: Tick;
  readonly truth: Instant;
}

/** An authentic reply that reached the worker, with the true times of its trip. */
export interface Delivery extends Pick<SignedTime, "midpoint" | "radius"> {
  readonly server: SimulatedServer;
  readonly sent: Instant;
  readonly arrived: Instant;
}

interface Pending {
  readonly at: Instant;
  /** The inquiry whose socket it comes to, if it does. */
  readonly socket?: number;
  readonly happen: () => Event | undefined;
}

/** Signatures are stood in for: a packet is an empty array that carries what verifying it would give. */
export class Packet extends Uint8Array {
  content: SignedTime | Fault = SPOILED;
}

export class Network {
  readonly contacts = new Map<SimulatedServer, Tick>();
  readonly requests: Sending[] = [];
  readonly deliveries: Delivery[] = [];
  private pending: Pending[] = [];
  private readonly reached = new Set<SimulatedServer>();
  private readonly world: World;
  private readonly plot: Plot | undefined;

  constructor(world: World) {
    const { scenario, dice, machine } = world;
    this.world = world;
    this.plot = scenario.servers.some(({ lie }) => lie === "cunning") ? choosePlot(world) : undefined;
    const soon = (mishap: (world: World) => void): void =>
      this.expect({
        at: machine.truth + dice.between(0n, 200n * MILLISECOND),
        happen: () => void mishap(world),
      });
    if (dice.chance(scenario.pauses)) soon(pauseWorker);
    if (dice.chance(scenario.steps)) soon(stepWallClock);
  }

  private expect(coming: Pending): void {
    this.pending.splice(this.pending.findLastIndex(({ at }) => at <= coming.at) + 1, 0, coming);
  }

  private contact(matches: (server: SimulatedServer) => boolean): SimulatedServer {
    const server = this.world.scenario.servers.find(matches);
    if (server === undefined) throw new Error("A server was asked that is not on the list.");
    if (!this.contacts.has(server)) this.contacts.set(server, this.world.machine.now().tick);
    return server;
  }

  lookUp({ inquiry, name }: Action<never> & { kind: "look-up" }): void {
    const { scenario, machine, trace } = this.world;
    const server = this.contact((each) => hostName(each) === name);
    trace?.(`  look up ${name}`);
    for (const { after, found } of lookUp(server, scenario))
      this.expect({ at: machine.truth + after, happen: () => ({ kind: "resolved", inquiry, name, found }) });
  }

  send({ inquiry, attempt, route }: Action<never> & { kind: "send" }): void {
    const { scenario, machine, trace } = this.world;
    const server = this.contact(({ name }) => name === route.server.name);
    const { tick, truth } = machine.moment();
    if (obstacle({ server, route }, scenario) !== "no-route")
      this.requests.push({ server, route, tick, truth });
    trace?.(`  ask ${server.name} at ${route.host} by ${route.endpoint.protocol}, ${route.shape.size} bytes`);

    const fail = (fault: Fault): Event => {
      trace?.(`  ${server.name}: ${fault.message}`);
      return { kind: "failed", inquiry, attempt, fault };
    };
    const receive = (content: SignedTime | Fault): Event => {
      if (content instanceof Fault) trace?.(`  ${server.name}: ${content.message}`);
      else {
        const { midpoint, radius } = content;
        trace?.(`  ${server.name}: ${signed(midpoint - machine.truth)} ±${formatDuration(radius)}`);
        this.deliveries.push({ server, midpoint, radius, sent: truth, arrived: machine.truth });
      }
      const bytes = Object.assign(new Packet(), { content });
      return { kind: "received", inquiry, attempt, bytes, sent: tick, arrived: machine.now().tick };
    };
    const isFirst = (): boolean => !this.reached.has(server) && Boolean(this.reached.add(server));
    for (const arrival of arrivalsFor({ server, route, isFirst, plot: this.plot }, this.world)) {
      const happen = (): Event => ("error" in arrival ? fail(arrival.error) : receive(arrival.packet));
      this.expect({ at: arrival.at, socket: inquiry, happen });
    }
  }

  close(inquiry: number): void {
    this.pending = this.pending.filter(({ socket }) => socket !== inquiry);
  }

  /** Lets time pass until something comes, or until the worker's clock reaches `wakeAt`. */
  next(wakeAt: Tick): Event {
    const { machine } = this.world;
    for (;;) {
      const [first] = this.pending;
      if (first === undefined || first.at > machine.truthAt(wakeAt)) break;
      this.pending.shift();
      machine.runUntil(first.at);
      const event = first.happen();
      if (event) return event;
    }
    machine.runUntil(machine.truthAt(wakeAt));
    return { kind: "woke" };
  }
}
