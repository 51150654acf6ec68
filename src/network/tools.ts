// The real randomness, requests and signatures that the core is given, and the debug lines about them.
import type { Route, Tools } from "../clock/protocol.ts";
import { readFirstBytes } from "../input/descriptor.ts";
import { chainedNonce } from "../roughtime/chain.ts";
import { Fault, orFault } from "../roughtime/fault.ts";
import { verifyReply } from "../roughtime/reply.ts";
import { encodeRequest, isGoogle, nonceSize, type RequestShape } from "../roughtime/request.ts";
import { UTC } from "../time/calendar.ts";
import { formatDuration } from "../time/duration.ts";
import { formatRfc3339 } from "../time/rfc3339.ts";
import { formatAddress } from "../trust/address.ts";
import { hasProxy } from "./proxy.ts";

export type Debug = (line: string) => void;

/** From the kernel where possible, since loading Node's crypto would hold the first packet back by 10 ms. */
function randomBytes(size: number): Uint8Array {
  try {
    const bytes = readFirstBytes("/dev/urandom", size);
    if (bytes.length === size) return bytes;
  } catch {
    // Windows has no such device, and nor may a bare chroot.
  }
  return crypto.getRandomValues(new Uint8Array(size));
}

export function debugAt(debug: Debug | undefined, { server, endpoint, host }: Route): Debug | undefined {
  return (
    debug &&
    ((text) => debug(`${server.name}, ${endpoint.protocol} ${formatAddress({ ...endpoint, host })}: ${text}`))
  );
}

export function describeShape(shape: RequestShape): string {
  const versions = shape.versions.map((version) => `0x${version.toString(16)}`).join(", ");
  return `${shape.size} bytes, ${isGoogle(shape) ? "in Google's format" : `offering ${versions}`}`;
}

export function realTools(debug: Debug | undefined): Tools {
  return {
    random: Math.random,
    hasProxy,
    request: ({ shape, server }, previous) => {
      const rand = randomBytes(nonceSize(shape));
      const nonce = previous === undefined ? rand : chainedNonce(shape, { previous, rand });
      return { request: encodeRequest(shape, { nonce, rootKey: server.publicKey }), rand: previous && rand };
    },
    verify: (route, link) => {
      const time = orFault(() => verifyReply(link));
      debugAt(
        debug,
        route,
      )?.(
        time instanceof Fault
          ? `ignored ${link.reply.length} bytes: ${time.message}`
          : `${formatRfc3339(time.midpoint, UTC)} ±${formatDuration(time.radius)} in ${time.wire.name}`,
      );
      return time;
    },
  };
}
