import { Failure } from "../input/failure.ts";
import { tidy } from "../input/words.ts";

export const DEFAULT_PORT = 5319;
export const ADDRESS_FIX = 'Write "host:port", with an IPv6 address in brackets, as in "[2001:db8::1]:5319".';

export interface Address {
  /** A name or an IP address, without brackets. */
  readonly host: string;
  readonly port: number;
}

const ADDRESS = /^(?:\[([\da-f:.]+)\]|(\w[\w-]{0,62}(?:\.\w[\w-]{0,62})*\.?))(?::(\d{1,5}))?$/;
const MAX_LENGTH = 260;

/** Undefined for a name. `net.isIP` would do, but loading and compiling it takes 10 ms. */
export function detectIpFamily(host: string): 4 | 6 | undefined {
  if (host.includes(":")) return URL.canParse(`http://[${host}]`) ? 6 : undefined;
  const parts = host.split(".");
  return parts.length === 4 && parts.every((part) => /^(0|[1-9]\d*)$/.test(part) && Number(part) <= 255)
    ? 4
    : undefined;
}

/** The port may be 0, which only a listener can use. */
export function parseAddress(typed: string): Address {
  const text = tidy(typed).toLowerCase();
  if (text.length > MAX_LENGTH) throw new Failure(ADDRESS_FIX);
  const [, ipv6, name, port = DEFAULT_PORT] = ADDRESS.exec(text) ?? [];
  const host = ipv6 ?? name;
  if (host === undefined || (ipv6 !== undefined && detectIpFamily(ipv6) !== 6))
    throw new Failure(ADDRESS_FIX);
  if (Number(port) > 65_535) throw new Failure("A port is at most 65535.");
  return { host, port: Number(port) };
}

export function formatAddress({ host, port }: Address): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}

/** `network` is an IP address, with or without a prefix length. A name is in none. */
export function isInNetwork(host: string, network: string): boolean {
  const [address = "", length] = network.split("/");
  const family = detectIpFamily(address);
  const bits = family === 4 ? 32 : 128;
  if (
    family === undefined ||
    detectIpFamily(host) !== family ||
    !/^\d+$/.test(length ?? "0") ||
    Number(length) > bits
  )
    return false;
  const members = new (process.getBuiltinModule("node:net").BlockList)();
  members.addSubnet(address, Number(length ?? bits), `ipv${family}`);
  return members.check(host, `ipv${family}`);
}

export function isLoopback(host: string): boolean {
  return /^(127\.\d+\.\d+\.\d+|::1|(.+\.)?localhost\.?)$/.test(host);
}
