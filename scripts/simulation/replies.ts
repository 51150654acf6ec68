// What comes back for one request, and when.
import type { Route } from "../../src/clock/protocol.ts";
import { Fault } from "../../src/roughtime/fault.ts";
import type { SignedTime } from "../../src/roughtime/reply.ts";
import { WIRES } from "../../src/roughtime/wire.ts";
import { type Instant, MICROSECOND, MILLISECOND, max, SECOND } from "../../src/time/instant.ts";
import type { Plot } from "./liars.ts";
import { type Address, addressesFor, ipAddress, type Scenario, type SimulatedServer } from "./scenario.ts";
import type { World } from "./world.ts";

export const SPOILED = new Fault("response-signature", "bad signature");
const CLOSED = new Fault("port-closed", "port closed");
const UNREACHABLE = new Fault("unreachable", "unreachable: ENETUNREACH");

/** A packet, as what verifying it would give; or the socket's error. */
export type Arrival = { readonly at: Instant } & (
  | { readonly packet: SignedTime | Fault }
  | { readonly error: Fault }
);

interface Request {
  readonly server: SimulatedServer;
  readonly route: Route;
  /** No other has reached the server in this run. */
  readonly isFirst: () => boolean;
  readonly plot: Plot | undefined;
}

export function isCutOff({ outage }: Scenario, from: Instant, until: Instant): boolean {
  return outage !== undefined && until >= outage[0] && from < outage[1];
}

export function addressDefect({ family, defect }: Address, { lacksFamily }: Scenario): Address["defect"] {
  return family === lacksFamily ? "no-route" : defect;
}

/** What keeps a request from its server. The proxy finds a way of its own. */
export function obstacle(
  { server, route }: Pick<Request, "server" | "route">,
  scenario: Scenario,
): Address["defect"] {
  if (route.endpoint.protocol === "proxy") return undefined;
  if (scenario.behindProxy) return "silent";
  const index = addressesFor(server).findIndex((_, each) => ipAddress(server, each) === route.host);
  return addressDefect(addressesFor(server)[index], scenario);
}

function isIgnored({ server: { defect, loss }, route, isFirst }: Request, { dice }: World): boolean {
  return (
    defect === "silent" ||
    (defect === "tcp-only" && route.endpoint.protocol === "udp") ||
    (defect === "second-shape-only" && route.shape.size !== 1024) ||
    (defect === "loses-first" && isFirst()) ||
    dice.chance(loss)
  );
}

function sign({ server, plot }: Request, { dice, machine }: World): { at: Instant; packet: SignedTime }[] {
  const wire = WIRES.rfc10049;
  if (server.lie === "cunning") {
    if (plot?.answerAt === undefined) return [];
    const { offset, radius, answerAt } = plot;
    const at = max(machine.truth + MILLISECOND, answerAt);
    return [{ at, packet: { wire, midpoint: at + offset(), radius } }];
  }
  const { lie, radius, roundTrip } = server;
  const at = machine.truth + roundTrip;
  // An honest server is often as wrong as its radius allows, and all the delay may lie on one leg of the trip.
  const error = lie ?? dice.pick([-1n, 0n, 1n]) * (radius - MICROSECOND);
  const signedAt = dice.pick([machine.truth, at, dice.between(machine.truth, at)]);
  return [{ at, packet: { wire, midpoint: signedAt + error, radius } }];
}

export function arrivalsFor(request: Request, world: World): Arrival[] {
  const { scenario, dice, machine } = world;
  const { defect, roundTrip, spoils, duplicates } = request.server;
  const blocked = obstacle(request, scenario);
  const back = machine.truth + roundTrip;
  if (blocked === "no-route") return [{ at: machine.truth, error: UNREACHABLE }];
  if (blocked === "silent" || isCutOff(scenario, back, back)) return [];
  if (blocked === "closed" || defect === "closed") return [{ at: back, error: CLOSED }];
  if (isIgnored(request, world)) return [];
  if (defect === "rotated-key" || dice.chance(spoils)) return [{ at: back, packet: SPOILED }];
  return sign(request, world).flatMap((reply) =>
    dice.chance(duplicates) ? [reply, { ...reply, at: reply.at + dice.between(0n, SECOND) }] : reply,
  );
}
