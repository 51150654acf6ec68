// One HTTP request to one host, by our own resolver and under verified TLS. Node's modules load only when it is made.
import type { ClientRequest, RequestOptions } from "node:http";
import type { LookupFunction, Socket } from "node:net";
import type { ConnectionOptions, DetailedPeerCertificate } from "node:tls";
import { Fault } from "../roughtime/fault.ts";
import { type Address, detectIpFamily } from "../trust/address.ts";
import type { NameResolver } from "./resolver.ts";
import { trustedRoots } from "./roots.ts";

/** How long one of a name's addresses has to connect. Node's 250 ms would give up on a host that is far away. */
const ADDRESS_TIMEOUT_MS = 2000;

/** How hosts are found, and which of them are believed. */
export interface Dialer {
  readonly resolver: NameResolver;
  /** Roots in PEM, beside Node's and the worker's. */
  readonly caCerts: readonly string[];
  /** A further test of a chain that has passed the usual ones. */
  readonly checkChain?: (leaf: DetailedPeerCertificate) => Error | undefined;
  readonly signal?: AbortSignal;
}

export function urlAddress({ hostname, port, protocol }: URL): Address {
  return { host: hostname.replace(/^\[|\]$/g, ""), port: Number(port || (protocol === "https:" ? 443 : 80)) };
}

function verifying(host: string, { caCerts, checkChain }: Dialer): ConnectionOptions {
  const { checkServerIdentity } = process.getBuiltinModule("node:tls");
  return {
    secureContext: trustedRoots(caCerts),
    // Said outright, or NODE_TLS_REJECT_UNAUTHORIZED could turn it off.
    rejectUnauthorized: true,
    // Node would take the name from the Host header, which for a proxy names another machine.
    servername: detectIpFamily(host) === undefined ? host : "",
    checkServerIdentity: (_, leaf) =>
      checkServerIdentity(host, leaf) ?? checkChain?.(leaf as DetailedPeerCertificate),
  };
}

/** Our own resolver can be cancelled. */
function lookupBy(resolver: NameResolver): LookupFunction {
  return (name, { all }, done) => {
    void new Promise<readonly string[] | Fault>((resolve) => resolver.lookUp(name, resolve)).then((found) => {
      if (found instanceof Fault) return done(found, []);
      const addresses = found.map((address) => ({ address, family: detectIpFamily(address) ?? 4 }));
      return all ? done(null, addresses) : done(null, found[0] ?? "", addresses[0]?.family);
    });
  };
}

/** Sends a request without a body to the origin of `url`: over `socket`, if a tunnel to there is open. */
export function requestTo(
  url: URL,
  options: Pick<RequestOptions, "method" | "path" | "headers"> & { readonly socket?: Socket },
  dialer: Dialer,
): ClientRequest {
  const isSecure = url.protocol === "https:";
  const { request } = isSecure
    ? process.getBuiltinModule("node:https")
    : process.getBuiltinModule("node:http");
  const settings = {
    ...options,
    ...(isSecure && verifying(urlAddress(url).host, dialer)),
    agent: false,
    lookup: lookupBy(dialer.resolver),
    autoSelectFamilyAttemptTimeout: ADDRESS_TIMEOUT_MS,
    signal: dialer.signal,
  };
  return request(url.origin, settings).end();
}

/** The value of an Authorization header for the `user:password@` of a URL, if it has one. */
export function basicCredentials({ username, password }: URL): string | undefined {
  if (username === "" && password === "") return undefined;
  const plain = process.getBuiltinModule("node:querystring").unescape(`${username}:${password}`);
  return `Basic ${Buffer.from(plain).toString("base64")}`;
}

/** "403 Forbidden". The server's own words are left out, since they could repeat a secret. */
export function describeStatus(status: number): string {
  return `${status} ${process.getBuiltinModule("node:http").STATUS_CODES[status] ?? ""}`.trim();
}
