// Turns batches of requests into signed replies. It has no sockets.
import { equal } from "../roughtime/bytes.ts";
import { Fault, orFault } from "../roughtime/fault.ts";
import { decodeRequest, deriveServerId, offers, type ReceivedRequest } from "../roughtime/request.ts";
import { derivePublicKey } from "../roughtime/signature.ts";
import { WIRES, type Wire } from "../roughtime/wire.ts";
import { type Duration, type Instant, SECOND } from "../time/instant.ts";
import { makeOnlineKey, type OnlineKey } from "./online-key.ts";

/** The least that a server without leap-second data may claim (RFC 10049 §5.2.5). */
export const MIN_RADIUS: Duration = 3n * SECOND;

export const SERVED_WIRES: readonly Wire[] = Object.values(WIRES).filter((wire) => wire !== WIRES.draft07);

export interface ResponderOptions {
  readonly rootSecretKey: Uint8Array;
  readonly now: () => Instant;
  readonly radius?: Duration;
  /** In order of preference. */
  readonly wires?: readonly Wire[];
}

/** Gives a reply for each packet, in order; undefined for a packet that must be ignored. */
export type Responder = (packets: readonly Uint8Array[]) => (Uint8Array | undefined)[];

/** Only the RFC is held to TYPE and to sorted versions: clients of drafts 12 and 13 send no TYPE. */
function meetsRulesOf(wire: Wire, { hasType, versions }: ReceivedRequest): boolean {
  const sorted = versions.every((version, index) => version > (versions[index - 1] ?? -1));
  return wire !== WIRES.rfc10049 || (hasType && sorted);
}

export function createResponder(options: ResponderOptions): Responder {
  const { rootSecretKey, now, radius = MIN_RADIUS, wires = SERVED_WIRES } = options;
  const serverId = deriveServerId(derivePublicKey(rootSecretKey));
  let onlineKey: OnlineKey | undefined;

  const accept = (
    packet: Uint8Array,
    index: number,
  ): { request: ReceivedRequest; wire: Wire; index: number }[] => {
    const request = orFault(() => decodeRequest(packet));
    if (request instanceof Fault || !equal(request.serverId ?? serverId, serverId)) return [];
    const wire = wires.find((candidate) => offers(request, candidate));
    return wire !== undefined && meetsRulesOf(wire, request) ? [{ request, wire, index }] : [];
  };

  return (packets) => {
    const accepted = packets.flatMap(accept);
    const replies: (Uint8Array | undefined)[] = packets.map(() => undefined);
    const midpoint = now();
    // The span is tested on every batch, so a clock that steps either way gets a new key at once.
    if (!onlineKey?.covers(midpoint)) onlineKey = makeOnlineKey(rootSecretKey, wires, midpoint);

    for (const [wire, answer] of onlineKey.answers) {
      const batch = accepted.filter((entry) => entry.wire === wire);
      if (batch.length === 0) continue;
      const signed = answer(
        batch.map(({ request }) => request),
        { midpoint, radius },
      );
      for (const [position, { index }] of batch.entries()) replies[index] = signed[position];
    }
    return replies;
  };
}
