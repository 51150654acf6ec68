// TCP through an HTTP proxy's CONNECT. Replies are signed end to end, so the proxy needs no trust.
import type { LookupFunction, Socket } from "node:net";
import { errorCode, reasonOf } from "../input/failure.ts";
import { Fault } from "../roughtime/fault.ts";
import { type Address, familyOf, formatAddress, isInNetwork } from "../trust/address.ts";
import type { NameResolver } from "./resolver.ts";
import { type Close, faultOf, type Receiver, sendOn } from "./transport.ts";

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
  if (familyOf(host) === undefined) return `.${host.replace(/\.$/, "")}`.endsWith(`.${domain}`);
  return isInNetwork(host, domain);
}

export function hasProxy(to: Address): boolean {
  const exemptions =
    variable("no_proxy")
      .toLowerCase()
      .match(/[^\s,]+/g) ?? [];
  return variable("https_proxy") !== "" && !exemptions.some((entry) => exempts(entry, to));
}

/** No message quotes the variable, since it may hold a password. */
function proxyUrl(): URL | Fault {
  const text = variable("https_proxy");
  const url = URL.parse(/^\w+:\/\//.test(text) ? text : `http://${text}`);
  // An "@" beyond the host is the end of a password that was cut short, and the "host" is then part of a secret.
  if (
    url !== null &&
    /^https?:$/.test(url.protocol) &&
    !`${url.pathname}${url.search}${url.hash}`.includes("@")
  )
    return url;
  return new Fault("proxy-unusable", "https_proxy is not an http:// or https:// URL");
}

function credentialsOf({ username, password }: URL): Record<string, string> {
  if (username === "" && password === "") return {};
  const plain = process.getBuiltinModule("node:querystring").unescape(`${username}:${password}`);
  return { "Proxy-Authorization": `Basic ${Buffer.from(plain).toString("base64")}` };
}

/** Finds the proxy by our own resolver, which can be cancelled. */
function lookupBy(resolver: NameResolver): LookupFunction {
  return (name, { all }, done) => {
    void new Promise<readonly string[] | Fault>((resolve) => resolver.lookUp(name, resolve)).then((found) => {
      if (found instanceof Fault) return done(found, []);
      const addresses = found.map((address) => ({ address, family: familyOf(address) ?? 4 }));
      return all ? done(null, addresses) : done(null, found[0] ?? "", addresses[0]?.family);
    });
  };
}

/** The proxy resolves `to.host`. */
export function sendThroughProxy(
  packet: Uint8Array,
  to: Address,
  receiver: Receiver,
  resolver: NameResolver,
): Close {
  const url = proxyUrl();
  if (url instanceof Fault) {
    receiver.failed(url);
    return () => {};
  }
  const http = process.getBuiltinModule("node:http");
  const { request } = url.protocol === "https:" ? process.getBuiltinModule("node:https") : http;
  const target = formatAddress(to);
  const tunnel = request(url.origin, {
    method: "CONNECT",
    path: target,
    headers: { Host: target, ...credentialsOf(url) },
    agent: false,
    lookup: lookupBy(resolver),
  });
  let stream: Socket | undefined;
  tunnel.on("connect", ({ statusCode = 0 }, socket) => {
    stream = socket.on("error", (error) => receiver.failed(faultOf(error)));
    if (statusCode >= 200 && statusCode < 300) return sendOn(socket, packet, receiver);
    socket.destroy();
    const status = `${statusCode} ${http.STATUS_CODES[statusCode] ?? ""}`.trim();
    receiver.failed(new Fault("proxy-refused", `the proxy refused with ${status}`));
  });
  tunnel.on("error", (error) => {
    const cause = error instanceof Fault ? error.message : (errorCode(error) ?? reasonOf(error));
    receiver.failed(new Fault("proxy-unusable", `cannot use the proxy at ${url.host}: ${cause}`));
  });
  tunnel.end();
  return () => {
    tunnel
      .removeAllListeners("error")
      .on("error", () => {})
      .destroy();
    stream?.destroy();
  };
}
