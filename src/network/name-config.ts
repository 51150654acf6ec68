// What the hosts file and resolv.conf say about names.
import { readIfThere } from "../input/document.ts";
import { detectIpFamily } from "../trust/address.ts";

export interface NameConfig {
  readonly hostsFile: string;
  readonly resolvConf: string;
}

export function systemNameConfig(): NameConfig {
  const readTextIfThere = (path: string): string => readIfThere(path)?.toString() ?? "";
  return { hostsFile: readTextIfThere("/etc/hosts"), resolvConf: readTextIfThere("/etc/resolv.conf") };
}

function wordsByLine(text: string): string[][] {
  return text
    .toLowerCase()
    .split("\n")
    .map((line) =>
      line
        .replace(/[#;].*/, "")
        .trim()
        .split(/\s+/),
    );
}

/** The addresses that need no DNS. */
export function localAddresses(host: string, { hostsFile }: NameConfig): string[] {
  const name = host.replace(/\.$/, "");
  const listed = wordsByLine(hostsFile).flatMap(([address = "", ...names]) =>
    names.includes(name) && detectIpFamily(address) !== undefined ? [address] : [],
  );
  return listed.length === 0 && name === "localhost" ? ["127.0.0.1", "::1"] : listed;
}

/** The names to ask DNS for, in the order of resolv.conf(5). */
export function searchOrder(host: string, { resolvConf }: NameConfig): string[] {
  if (host.endsWith(".")) return [host.slice(0, -1)];
  const lines = wordsByLine(resolvConf);
  const domains = lines.findLast(([keyword]) => keyword === "search" || keyword === "domain")?.slice(1) ?? [];
  const options = lines.filter(([keyword]) => keyword === "options").flat();
  const ndots = Number(options.findLast((option) => /^ndots:\d+$/.test(option))?.slice("ndots:".length) ?? 1);
  const searched = domains
    .filter((domain) => domain !== ".")
    .map((domain) => `${host}.${domain.replace(/\.$/, "")}`);
  return host.split(".").length > ndots ? [host, ...searched] : [...searched, host];
}
