// The ways to reach one server: an address, a transport, and the requests to send there.
import { Failure } from "../input/failure.ts";
import { tidy } from "../input/words.ts";
import { isGoogle, type RequestShape } from "../roughtime/request.ts";
import { type Address, detectIpFamily } from "./address.ts";

export interface Transport {
  /** No list says `proxy`: it is a `tcp` address, asked through the HTTP proxy. */
  readonly protocol: "udp" | "tcp" | "proxy";
  /** Set by `udp4`, `udp6` and their like. */
  readonly family: 4 | 6 | undefined;
}

export interface Endpoint extends Address, Transport {
  /** What to send, in turn. */
  readonly shapes: readonly [RequestShape, ...RequestShape[]];
}

interface ListedAddress {
  readonly address: Address;
  readonly protocol?: Transport | null | undefined;
}

export const PROTOCOL_FIX = 'Write "udp" or "tcp".';

export function parseTransport(text: string): Transport {
  const [, protocol, family] = /^(udp|tcp)([46])?$/.exec(tidy(text).toLowerCase()) ?? [];
  if (protocol !== "udp" && protocol !== "tcp") throw new Failure(PROTOCOL_FIX);
  return { protocol, family: family === undefined ? undefined : family === "4" ? 4 : 6 };
}

/** `path` names the entry in messages. */
export function endpointsAt(
  addresses: readonly ListedAddress[],
  shapes: readonly RequestShape[],
  path: string,
): Endpoint[] {
  const endpoints = addresses.flatMap(({ address, protocol }) =>
    (protocol ? [protocol] : ["udp", "tcp"].map(parseTransport)).flatMap((transport): Endpoint[] => {
      const [first, ...rest] = shapes.filter((shape) => transport.protocol === "udp" || !isGoogle(shape));
      return first === undefined ? [] : [{ ...address, ...transport, shapes: [first, ...rest] }];
    }),
  );
  if (addresses.length > 0 && endpoints.length === 0)
    throw new Failure(`${path} asks for Google's format over TCP, which does not exist. Use "udp".`);
  const mismatch = endpoints.find(
    ({ host, family }) => family !== undefined && (detectIpFamily(host) ?? family) !== family,
  );
  if (mismatch !== undefined) {
    throw new Failure(
      `${path}: ${mismatch.host} is not an IPv${mismatch.family} address. Write "${mismatch.protocol}" as its protocol.`,
    );
  }
  return endpoints;
}
