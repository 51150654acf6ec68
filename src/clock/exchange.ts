// One request to one address, and the checking of whatever comes back.

import { type Close, SEND } from "../network/transport.ts";
import { chainedNonce, type Link } from "../roughtime/chain.ts";
import { Fault, orFault } from "../roughtime/fault.ts";
import { type SignedTime, verifyReply } from "../roughtime/reply.ts";
import { encodeRequest, isGoogle, nonceSize, type RequestShape } from "../roughtime/request.ts";
import { UTC } from "../time/calendar.ts";
import { formatDuration } from "../time/duration.ts";
import { tick } from "../time/host.ts";
import { formatRfc3339 } from "../time/rfc3339.ts";
import { formatAddress } from "../trust/address.ts";
import type { Endpoint, Server } from "../trust/server-entry.ts";
import type { Timed } from "./agreement.ts";
import type { Problem } from "./problem.ts";
import { randomBytes } from "./random.ts";

export interface Route {
  readonly endpoint: Endpoint;
  readonly ip: string;
  readonly shape: RequestShape;
}

/** An authentic reply. */
export interface Sample extends SignedTime, Timed {
  readonly server: Server;
  readonly route: Route;
  readonly link: Link;
}

export interface ExchangeOptions {
  /** What the nonce must follow from, in a chain. */
  readonly previous?: Uint8Array | undefined;
  readonly debug?: ((line: string) => void) | undefined;
  readonly answered: (sample: Sample) => void;
  /** A packet failed verification. Anyone can send one, so the wait goes on. */
  readonly spoiled: (problem: Problem) => void;
  readonly failed: (problem: Problem) => void;
}

function describeShape(shape: RequestShape): string {
  const versions = shape.versions.map((version) => `0x${version.toString(16)}`).join(", ");
  return `${shape.size} bytes, ${isGoogle(shape) ? "in Google's format" : `offering ${versions}`}`;
}

function describeTime({ midpoint, radius, wire }: SignedTime): string {
  return `${formatRfc3339(midpoint, UTC)} ±${formatDuration(radius)} in ${wire.name}`;
}

export function exchange(server: Server, route: Route, options: ExchangeOptions): Close {
  const { endpoint, ip, shape } = route;
  const { previous } = options;
  const to = { host: ip, port: endpoint.port };
  const debug =
    options.debug &&
    ((text: string) => options.debug?.(`${server.name}, ${endpoint.protocol} ${formatAddress(to)}: ${text}`));

  const rand = randomBytes(nonceSize(shape));
  const nonce = previous === undefined ? rand : chainedNonce(shape, { previous, rand });
  const request = encodeRequest(shape, { nonce, rootKey: server.publicKey });
  let sent = tick();

  return SEND[endpoint.protocol](request.packet, to, {
    sending: () => {
      debug?.(`sending ${describeShape(shape)}`);
      sent = tick();
    },
    received: (reply) => {
      const arrived = tick();
      const link = { request, reply, rootKey: server.publicKey, rand: previous && rand };
      const time = orFault(() => verifyReply(link));
      if (time instanceof Fault) {
        debug?.(`ignored ${reply.length} bytes: ${time.message}`);
        return options.spoiled(time);
      }
      debug?.(`${describeTime(time)}, after ${formatDuration(arrived - sent)}`);
      options.answered({ ...time, sent, arrived, server, route, link });
    },
    failed: (problem) => {
      debug?.(problem.message);
      options.failed(problem);
    },
  });
}
