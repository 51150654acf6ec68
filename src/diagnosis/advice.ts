// The refusal when too few servers agree: why, a row for each server, and what to try.

import { majorityOf } from "../clock/agreement.ts";
import type { Survey } from "../clock/survey.ts";
import { Failure } from "../input/failure.ts";
import { columns, counted, listed } from "../input/words.ts";
import type { Endpoint } from "../trust/server-entry.ts";
import type { Trust } from "../trust/trust.ts";
import { type Verdict, verdictOf } from "./rows.ts";

/** What the reader calls each setting: a key in `source`, a flag or an option. */
export interface SettingNames {
  readonly servers: string;
  readonly quorum: string;
  readonly maxRadius: string;
  readonly timeout: string;
}

type Cause = Verdict["code"];

/** A firewall that blocks all UDP blocks DNS too. */
const BLOCKED: readonly Cause[] = ["no-reply", "hung-up", "port-closed", "unreachable", "no-resolver"];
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

/** The command that saves evidence against the servers of this list. */
export function evidenceCommand({ isDefault }: Trust): string {
  return `roughtime-resource now${isDefault ? "" : " --servers FILE"} --proof report.json`;
}

function portsOf(endpoints: readonly Endpoint[], protocol: Endpoint["protocol"]): string {
  const ports = new Set(
    endpoints.filter((endpoint) => endpoint.protocol === protocol).map(({ port }) => port),
  );
  return listed([...ports].sort((a, b) => a - b).map(String));
}

function firewallAdvice({ hearings }: Survey, { servers, quorum }: Trust, names: SettingNames): string[] {
  const unheard = hearings.flatMap(({ server, sample }) => (sample ? [] : server.endpoints));
  const [udp, tcp] = [portsOf(unheard, "udp"), portsOf(unheard, "tcp")];
  const overTcp = servers.filter(({ endpoints }) =>
    endpoints.some(({ protocol }) => protocol === "tcp"),
  ).length;
  const ports = [udp && `UDP to port ${udp}`, tcp && `TCP to port ${tcp}`].filter(Boolean);
  const tcpAlone =
    overTcp > 0 ? `lower ${names.quorum} to the ${counted(overTcp, "listed server")} with TCP, or ` : "";
  const withoutUdp =
    overTcp >= quorum ? "TCP alone will do" : `${tcpAlone}list servers that speak TCP in ${names.servers}`;
  return [
    `Have the firewall allow outbound ${ports.join(", and ")}, and the replies, for the hosts above. An HTTP proxy cannot carry Roughtime.`,
    `${udp && `If UDP must stay blocked, ${withoutUdp}. `}Or run your own inside the network, with \`roughtime-resource serve\`.`,
  ];
}

/** What to try, for the causes that were seen. The firewall is a guess, so it follows what is known. */
export function adviceFor(survey: Survey, trust: Trust, names: SettingNames): string[] {
  const causes = new Set(survey.hearings.map((hearing) => verdictOf(hearing, survey).code));
  const when = (any: readonly Cause[], ...advice: string[]): string[] =>
    any.some((cause) => causes.has(cause)) ? advice : [];
  const tooFew = survey.group.length > 0 && survey.group.length < trust.quorum && !causes.has("disagrees");
  return [
    ...when(
      ["name-not-found", "no-resolver"],
      `Check the spelling and this host's DNS (port 53), or give IP addresses in ${names.servers}.`,
    ),
    ...when(
      ["port-closed"],
      "A closed port is a stopped server, a wrong port or a firewall that rejects: check the address.",
    ),
    ...when(
      ["wrong-key"],
      `Compare each key in ${names.servers} with the one that the server's operator publishes.`,
    ),
    ...when(
      INVALID,
      `Invalid replies are the server's fault, or the path's: tell its operator, or replace it in ${names.servers}.`,
    ),
    ...when(BLOCKED, ...firewallAdvice(survey, trust, names)),
    ...when(
      ["no-reply", "hung-up"],
      `A server is also silent when the listed key is not its own, and a slow network may need a longer ${names.timeout}.`,
    ),
    ...when(
      ["radius-too-wide"],
      `Raise ${names.maxRadius} if less certain time will do, or else replace the server.`,
    ),
    ...when(
      ["disagrees"],
      `Servers contradict each other. Save the evidence with \`${evidenceCommand(trust)}\`.`,
    ),
    ...when(["not-asked"], `Raise ${names.timeout}, so that every server is asked.`),
    ...(tooFew ? [`Add servers, or lower ${names.quorum} to trust fewer.`] : []),
  ];
}

function shortfallOf({ group, votes, hearings }: Survey, { quorum }: Trust): string {
  if (group.length < quorum)
    return `${group.length} of ${hearings.length} servers gave a time that agrees, and ${quorum} must`;
  if (group.length < majorityOf(votes.length))
    return `the servers are split, and only ${group.length} of ${votes.length} valid replies agree`;
  return "servers disagree, and the deadline came before the whole list could be asked";
}

export function noQuorum(
  survey: Survey,
  trust: Trust,
  advice: readonly string[],
  { rows = true } = {},
): Failure {
  const table = survey.hearings.map((hearing) => [
    `  ${hearing.server.name}`,
    verdictOf(hearing, survey).words,
  ]);
  const lines = [
    `no quorum: ${shortfallOf(survey, trust)}.`,
    ...(rows ? columns(table) : []),
    "What to try:",
    ...advice.map((line) => `  - ${line}`),
  ];
  return new Failure(lines.join("\n"), "no-quorum");
}
