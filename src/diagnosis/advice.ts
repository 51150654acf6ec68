// What to try, for the causes that were seen.
import type { Verdict } from "../clock/agreement.ts";
import { counted, listed } from "../input/words.ts";
import { isInNetwork, isLoopback } from "../trust/address.ts";
import type { Endpoint } from "../trust/endpoint.ts";
import { type Trust, voterIn } from "../trust/trust.ts";
import { isUnsynchronised, type Row } from "./rows.ts";

/** What the reader calls each setting: a key in `source`, a flag or an option. */
export interface SettingNames {
  readonly servers: string;
  readonly quorum: string;
  readonly maxRadius: string;
  readonly timeout: string;
}

type Cause = Row["code"];

/** A firewall that blocks all UDP blocks DNS too. */
const BLOCKED: readonly Cause[] = ["no-reply", "hung-up", "port-closed", "unreachable", "no-resolver"];
const IGNORED: readonly Cause[] = ["no-reply", "hung-up", "version"];
const INVALID: readonly Cause[] = [
  "delegation-expired",
  "draft-context",
  "zero-radius",
  "response-signature",
  "version",
  "merkle",
  "nonce",
  "malformed",
];
const PRIVATE_NETWORKS = ["10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "100.64.0.0/10", "fc00::/7"];

/** The command that saves evidence against the servers of this list. */
export function evidenceCommand({ isDefault }: Trust): string {
  return `roughtime-resource now${isDefault ? "" : " --servers FILE"} --proof report.json`;
}

/** A server that sent a packet can be reached, whatever its other addresses did. */
function listCauses({ code, faults }: Row): Cause[] {
  return code === "wrong-key" || INVALID.includes(code)
    ? [code]
    : [code, ...faults.map(({ fault }) => fault.code)];
}

function listPorts(endpoints: readonly Endpoint[]): string {
  return listed([...new Set(endpoints.map(({ port }) => port))].sort((a, b) => a - b).map(String));
}

function portsFor(rows: readonly Row[], protocol: Endpoint["protocol"]): string {
  return listPorts(
    rows.flatMap(({ server }) => server.endpoints).filter((each) => each.protocol === protocol),
  );
}

function firewallAdvice(
  rows: readonly Row[],
  { inquiries }: Verdict,
  trust: Trust,
  names: SettingNames,
): string[] {
  const { quorum } = trust;
  const unheard = rows.filter(({ reply }) => reply === undefined);
  const [udp, tcp] = [portsFor(unheard, "udp"), portsFor(unheard, "tcp")];
  const withTcp = rows.filter((row) => portsFor([row], "tcp") !== "").map(({ server }) => server.operator);
  const overTcp = new Set(withTcp).size;
  const ports = [udp && `UDP to port ${udp}`, tcp && `TCP to port ${tcp}`].filter(Boolean);
  const lowering =
    overTcp > 0
      ? `lower ${names.quorum} to the ${counted(overTcp, `listed ${voterIn(trust)}`)} with TCP, or `
      : "";
  const opening = tcp && overTcp > 0 ? "open TCP, and " : "";
  const hasProxy = inquiries.some(({ endpoints }) => endpoints.some(({ protocol }) => protocol === "proxy"));
  return [
    `Have the firewall allow outbound ${ports.join(overTcp >= quorum ? ", or " : ", and ")}, and the replies, for the hosts above.`,
    udp && overTcp < quorum
      ? `If UDP must stay blocked, ${opening}${lowering}list servers that speak TCP in ${names.servers}.`
      : "",
    hasProxy || overTcp === 0
      ? ""
      : "If the only way out is an HTTP proxy, set https_proxy, with no_proxy not covering these hosts.",
    "Or run a relay inside the network, or servers of your own with `roughtime-resource serve`.",
  ].filter(Boolean);
}

function hostAccessAdvice({ inquiries }: Verdict): string[] {
  const hosts = inquiries
    .flatMap(({ reply, attempts }) => (reply ? [] : attempts))
    .filter(
      ({ route, fault }) =>
        route.endpoint.protocol !== "proxy" && BLOCKED.includes(fault?.code ?? "no-reply"),
    )
    .map(({ route }) => route.host);
  const local = [...new Set(hosts)].filter(
    (host) => isLoopback(host) || PRIVATE_NETWORKS.some((network) => isInNetwork(host, network)),
  );
  if (local.length === 0) return [];
  const loopback = local.some(isLoopback)
    ? " In a container, a loopback address is the container itself."
    : "";
  return [
    `If ${local.slice(0, 3).join(" or ")} is a worker's own host, Concourse keeps containers from it unless the worker runs with --containerd-allow-host-access.${loopback}`,
  ];
}

function proxyAdvice(rows: readonly Row[]): string[] {
  const faults = rows.flatMap(({ faults }) => faults).filter(({ endpoint }) => endpoint.protocol === "proxy");
  const ports = listPorts(faults.map(({ endpoint }) => endpoint));
  const adviceOn = ({ fault: { code, message } }: Row["faults"][number]): string => {
    if (code === "no-reply")
      return `A request through the proxy got no reply. Check that this host reaches the proxy in https_proxy, and that the proxy may connect to port ${ports}.`;
    if (code === "proxy-unusable" && /CERT|SIGNATURE/.test(message))
      return "The proxy's certificate must be in date by this host's clock, be for the name in https_proxy, and be signed by an authority in Node, /etc/ssl/certs or ca_certs.";
    if (code !== "proxy-refused") return "";
    if (/ 40[17]\b/.test(message))
      return "The proxy wants other credentials. Write them in https_proxy as http://USER:PASSWORD@HOST:PORT, percent-encoded.";
    if (/ 5\d\d\b/.test(message))
      return `The proxy could not reach the server. Check the address, and that the proxy itself may connect to port ${ports}.`;
    return `Most proxies allow CONNECT to port 443 only. Have yours allow port ${ports} (SSL_ports in squid, ConnectPort in tinyproxy), or use a relay on port 443. tinyproxy allows every port until it has a ConnectPort line, so also keep ConnectPort 443, or all other HTTPS is cut off.`;
  };
  return [...new Set(faults.map(adviceOn))].filter(Boolean);
}

/** A server ignores a request in a version that it does not speak, which looks just like a firewall. */
function versionAdvice(rows: readonly Row[], names: SettingNames): string[] {
  const limited = rows
    .filter(({ code, server }) => server.isVersionLimited && IGNORED.includes(code))
    .map(({ server }) => server.name);
  if (limited.length === 0) return [];
  return [
    `The version in ${names.servers} limits what was sent to ${listed(limited)}, and a server ignores a version that it does not speak. Correct that version, or leave it out to try them all.`,
  ];
}

/** The firewall is a guess, so it follows what is known. */
export function adviceFor(
  rows: readonly Row[],
  verdict: Verdict,
  trust: Trust,
  names: SettingNames,
): string[] {
  const causes = new Set(rows.flatMap(listCauses));
  const when = (any: readonly Cause[], ...advice: string[]): string[] =>
    any.some((cause) => causes.has(cause)) ? advice : [];
  const only = (holds: boolean, advice: string): string[] => (holds ? [advice] : []);
  const wide = rows.flatMap(({ reply }) => (reply && reply.radius > trust.maxRadius ? [reply] : []));
  const agreeing = verdict.tally.group.length;
  const isProbe = verdict.kind === "refused" && verdict.reason === "outage";
  return [
    ...proxyAdvice(rows),
    ...when(
      ["proxy-unusable"],
      "Check https_proxy: it must be a proxy that this host reaches, as http://HOST:PORT, with any credentials percent-encoded.",
    ),
    ...when(
      ["name-not-found", "no-resolver"],
      `Check the spelling and this host's DNS (port 53), or give IP addresses in ${names.servers}.`,
    ),
    ...when(
      ["port-closed"],
      "A closed port is a stopped server, a wrong port or a firewall that rejects: check the address.",
    ),
    ...when(
      ["not-sent"],
      "This host could not send. With EMSGSIZE, the path's MTU is too small for a request of 1 KiB: raise it, or list a TCP address.",
    ),
    ...when(
      ["wrong-key"],
      `Compare each key in ${names.servers} with the one that the server's operator publishes.`,
    ),
    ...when(
      INVALID,
      `An invalid reply is the fault of the server or of the network on the way: tell the server's operator, or replace the server in ${names.servers}.`,
    ),
    ...versionAdvice(rows, names),
    ...when(BLOCKED, ...firewallAdvice(rows, verdict, trust, names), ...hostAccessAdvice(verdict)),
    ...when(["no-reply", "hung-up"], "A server also stays silent if the key listed for it is wrong."),
    ...when(
      isProbe ? [] : ["no-reply", "no-resolver", "not-asked"],
      `A slow network, or a long list, may need a longer ${names.timeout}.`,
    ),
    ...only(
      wide.some(isUnsynchronised),
      "A server with so wide a radius is unsynchronised: it does not know the time. Tell its operator, or replace it.",
    ),
    ...only(
      !wide.every(isUnsynchronised),
      `Raise ${names.maxRadius} if less certain time will do, or else replace the server.`,
    ),
    ...when(
      ["disagrees"],
      `Servers contradict each other. Save the evidence with \`${evidenceCommand(trust)}\`.`,
    ),
    ...only(
      agreeing > 0 && agreeing < trust.quorum && !causes.has("disagrees"),
      `Add servers, or lower ${names.quorum} to trust fewer.`,
    ),
  ];
}
