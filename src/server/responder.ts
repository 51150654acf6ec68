// Turns batches of requests into signed replies. It has no sockets.
import { randomBytes } from "node:crypto";
import { equal } from "../roughtime/bytes.ts";
import { signDelegation } from "../roughtime/delegation.ts";
import { Fault, orFault } from "../roughtime/fault.ts";
import { type Signer, signReplies } from "../roughtime/reply.ts";
import { decodeRequest, offers, type ReceivedRequest, serverIdOf } from "../roughtime/request.ts";
import { KEY_SIZE, publicKeyOf } from "../roughtime/signature.ts";
import { WIRES, type Wire } from "../roughtime/wire.ts";
import { type Duration, HOUR, type Instant, max, SECOND } from "../time/instant.ts";

/** An online key signs from this long before its making until this long after. */
const DELEGATION_REACH: Duration = 6n * HOUR;

/** The least that a server without leap-second data may claim (RFC 10049 §5.2.5). */
const SERVED_RADIUS: Duration = 3n * SECOND;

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

interface OnlineKey {
  readonly covers: (instant: Instant) => boolean;
  readonly signers: ReadonlyMap<Wire, Signer>;
}

function makeOnlineKey(rootSecretKey: Uint8Array, wires: readonly Wire[], now: Instant): OnlineKey {
  const onlineSecretKey = randomBytes(KEY_SIZE);
  const delegation = {
    publicKey: publicKeyOf(onlineSecretKey),
    notBefore: max(now - DELEGATION_REACH, 0n),
    notAfter: now + DELEGATION_REACH,
  };
  const versions = wires.flatMap(({ version }) => version ?? []).sort((a, b) => a - b);
  const signerFor = (wire: Wire): Signer => ({
    onlineSecretKey,
    certificate: signDelegation(wire, delegation, rootSecretKey),
    versions,
  });
  return {
    covers: (instant) => instant >= delegation.notBefore && instant <= delegation.notAfter,
    signers: new Map(wires.map((wire) => [wire, signerFor(wire)])),
  };
}

/** Only the RFC is held to TYPE and to sorted versions: clients of drafts 12 and 13 send no TYPE. */
function meetsRulesOf(wire: Wire, { hasType, versions }: ReceivedRequest): boolean {
  const sorted = versions.every((version, index) => version > (versions[index - 1] ?? -1));
  return wire !== WIRES.rfc10049 || (hasType && sorted);
}

export function createResponder(options: ResponderOptions): Responder {
  const { rootSecretKey, now, radius = SERVED_RADIUS, wires = SERVED_WIRES } = options;
  const serverId = serverIdOf(publicKeyOf(rootSecretKey));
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

    for (const [wire, signer] of onlineKey.signers) {
      const batch = accepted.filter((entry) => entry.wire === wire);
      if (batch.length === 0) continue;
      const signed = signReplies(
        batch.map(({ request }) => request),
        { wire, midpoint, radius },
        signer,
      );
      for (const [position, { request, index }] of batch.entries()) {
        const reply = signed[position];
        // A reply larger than its request would make the server an amplifier.
        if (reply !== undefined && reply.length <= request.packet.length) replies[index] = reply;
      }
    }
    return replies;
  };
}
