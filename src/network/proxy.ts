// HTTP proxies: which one applies, and TCP through its CONNECT. Replies are signed end to end, so it needs no trust.
import type { ClientRequest } from "node:http";
import type { Socket } from "node:net";
import { errorCode, reasonOf } from "../input/failure.ts";
import { Fault } from "../roughtime/fault.ts";
import { type Address, detectIpFamily, formatAddress, isInNetwork } from "../trust/address.ts";
import { basicCredentials, type Dialer, describeStatus, requestTo } from "./http.ts";
import { type Close, type Receiver, sendOn, toFault } from "./transport.ts";

type ProxyVariable = "https_proxy" | "http_proxy";

function variable(name: string): string {
  return (process.env[name] || process.env[name.toUpperCase()] || "").trim();
}

/** One entry of `no_proxy`: `*`, a network, or an address or a domain with its subdomains, with or without a port. */
function exempts(entry: string, { host, port }: Address): boolean {
  if (entry === "*") return true;
  if (entry.includes("/")) return isInNetwork(host, entry);
  const [, named = entry, onPort] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  const domain = named.replace(/^\*?\.|^\[|\]$|\.$/g, "");
  if (onPort !== undefined && Number(onPort) !== port) return false;
  if (detectIpFamily(host) === undefined) return `.${host.replace(/\.$/, "")}`.endsWith(`.${domain}`);
  return isInNetwork(host, domain);
}

export function proxyApplies(name: ProxyVariable, to: Address): boolean {
  const exemptions =
    variable("no_proxy")
      .toLowerCase()
      .match(/[^\s,]+/g) ?? [];
  return variable(name) !== "" && !exemptions.some((entry) => exempts(entry, to));
}

/** Whether a Roughtime server can be asked through a proxy. */
export function hasProxy(to: Address): boolean {
  return proxyApplies("https_proxy", to);
}

/** No message quotes the variable, since it may hold a password. */
export function proxyUrl(name: ProxyVariable): URL | Fault {
  const text = variable(name);
  const url = URL.parse(/^\w+:\/\//.test(text) ? text : `http://${text}`);
  // An "@" beyond the host is the end of a password that was cut short, and the "host" is then part of a secret.
  if (
    url !== null &&
    /^https?:$/.test(url.protocol) &&
    !`${url.pathname}${url.search}${url.hash}`.includes("@")
  )
    return url;
  return new Fault("proxy-unusable", `${name} is not an http:// or https:// URL`);
}

/** The headers that a proxy needs to pass a request on to `host`. */
export function proxyHeaders(proxy: URL, host: string): Record<string, string> {
  const credentials = basicCredentials(proxy);
  return { host, ...(credentials && { "proxy-authorization": credentials }) };
}

/** The proxy resolves `to.host`. */
export function requestTunnel(proxy: URL, to: Address, dialer: Dialer): ClientRequest {
  const path = formatAddress(to);
  return requestTo(proxy, { method: "CONNECT", path, headers: proxyHeaders(proxy, path) }, dialer);
}

export function sendThroughProxy(packet: Uint8Array, to: Address, receiver: Receiver, dialer: Dialer): Close {
  const url = proxyUrl("https_proxy");
  if (url instanceof Fault) {
    receiver.failed(url);
    return () => {};
  }
  const tunnel = requestTunnel(url, to, dialer);
  let stream: Socket | undefined;
  tunnel.on("connect", ({ statusCode = 0 }, socket) => {
    stream = socket.on("error", (error) => receiver.failed(toFault(error)));
    if (statusCode >= 200 && statusCode < 300) return sendOn(socket, packet, receiver);
    socket.destroy();
    receiver.failed(new Fault("proxy-refused", `the proxy refused with ${describeStatus(statusCode)}`));
  });
  tunnel.on("error", (error) => {
    const cause = error instanceof Fault ? error.message : (errorCode(error) ?? reasonOf(error));
    receiver.failed(new Fault("proxy-unusable", `cannot use the proxy at ${url.host}: ${cause}`));
  });
  return () => {
    tunnel
      .removeAllListeners("error")
      .on("error", () => {})
      .destroy();
    stream?.destroy();
  };
}
