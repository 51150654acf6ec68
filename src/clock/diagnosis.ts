// What came of each server, in words, and what to try when too few agree.
import { Failure } from "../input/failure.ts";
import { columns, listed } from "../input/words.ts";
import { UTC } from "../time/calendar.ts";
import { formatDuration } from "../time/duration.ts";
import type { Duration } from "../time/instant.ts";
import { formatForPeople } from "../time/rfc3339.ts";
import { formatAddress } from "./address.ts";
import { readingOfGroup, readingOfReply } from "./agreement.ts";
import type { Sample } from "./exchange.ts";
import { mostTelling, type ProblemCode } from "./problem.ts";
import { formatOffset } from "./reading.ts";
import type { Endpoint } from "./server-entry.ts";
import type { Hearing, Survey } from "./survey.ts";
import type { Trust } from "./trust.ts";

export interface Verdict {
  readonly code: "agrees" | "disagrees" | "radius-too-wide" | "not-asked" | ProblemCode;
  readonly words: string;
}

/** What the reader calls each setting: a key in `source`, a flag or an option. */
export interface SettingNames {
  readonly servers: string;
  readonly quorum: string;
  readonly maxRadius: string;
  readonly timeout: string;
}

/** How far a reply is from the group; positive when it is ahead. */
export function offsetFromGroup(sample: Sample, { group }: Survey): Duration {
  return readingOfReply(sample, 0n).estimate - readingOfGroup(group, 0n).estimate;
}

function verdictOfSample(sample: Sample, survey: Survey): Verdict {
  if (survey.dissenters.includes(sample)) {
    const others = survey.reading ? "the agreed time" : listed(survey.group.map(({ server }) => server.name));
    return {
      code: "disagrees",
      words: `disagrees: ${formatOffset(offsetFromGroup(sample, survey))} compared with ${others}`,
    };
  }
  if (!survey.votes.includes(sample)) {
    return { code: "radius-too-wide", words: `radius too wide: ±${formatDuration(sample.radius)}` };
  }
  return {
    code: "agrees",
    words: survey.reading ? "agrees" : `valid reply: ${formatForPeople(sample.midpoint, UTC)}`,
  };
}

export function verdictOf({ sample, problems }: Hearing, survey: Survey): Verdict {
  if (sample !== undefined) return verdictOfSample(sample, survey);
  const chief = mostTelling([...problems.values()]);
  if (chief === undefined) return { code: "not-asked", words: "not asked before the deadline" };
  const where = (message: string): string =>
    [...problems]
      .filter(([, problem]) => problem.message === message)
      .map(([endpoint]) => `${endpoint.protocol} ${formatAddress(endpoint)}`)
      .join(", ");
  const messages = new Set([chief, ...problems.values()].map(({ message }) => message));
  return {
    code: chief.code,
    words: [...messages].map((message) => `${message} (${where(message)})`).join("; "),
  };
}

function portsOf(endpoints: readonly Endpoint[], protocol: Endpoint["protocol"]): string {
  const ports = new Set(
    endpoints.filter((endpoint) => endpoint.protocol === protocol).map(({ port }) => port),
  );
  return listed([...ports].sort((a, b) => a - b).map(String));
}

function firewallAdvice({ hearings }: Survey, names: SettingNames): string[] {
  const endpoints = hearings.flatMap(({ server, sample }) => (sample ? [] : server.endpoints));
  const [udp, tcp] = [portsOf(endpoints, "udp"), portsOf(endpoints, "tcp")];
  const ports = [udp && `UDP to port ${udp}`, tcp && `TCP to port ${tcp}`].filter(Boolean).join(", or ");
  return [
    `Have the firewall allow outbound ${ports}, and the replies, for the hosts above. An HTTP proxy cannot carry Roughtime.`,
    `If UDP must stay blocked, list servers that speak TCP in ${names.servers}, or run your own inside the network with \`roughtime-resource serve\`.`,
    `A server is also silent when the listed key is not its own, and a slow network may need a longer ${names.timeout}.`,
  ];
}

/** What to try, for the causes that were seen. */
export function adviceFor(survey: Survey, names: SettingNames): string[] {
  const codes = new Set(survey.hearings.map((hearing) => verdictOf(hearing, survey).code));
  const when = (causes: readonly Verdict["code"][], ...advice: string[]): string[] =>
    causes.some((cause) => codes.has(cause)) ? advice : [];
  return [
    ...when(["no-reply", "hung-up", "port-closed", "unreachable"], ...firewallAdvice(survey, names)),
    ...when(
      ["port-closed"],
      "A closed port is a stopped server, a wrong port or a firewall that rejects: check the address.",
    ),
    ...when(
      ["name-not-found", "no-resolver"],
      `Check the spelling and this host's DNS, or give IP addresses in ${names.servers}.`,
    ),
    ...when(
      ["wrong-key"],
      `Compare each key in ${names.servers} with the one that the server's operator publishes.`,
    ),
    ...when(
      [
        "delegation-expired",
        "draft-context",
        "zero-radius",
        "response-signature",
        "version",
        "merkle",
        "nonce",
        "malformed",
      ],
      `Invalid replies are the server's fault, or the path's: tell its operator, or replace it in ${names.servers}.`,
    ),
    ...when(["radius-too-wide"], `Raise ${names.maxRadius} if less certain time will do.`),
    ...when(
      ["disagrees"],
      "Servers contradict each other. Save the evidence with `roughtime-resource now --proof report.json`.",
    ),
    ...when(["not-asked"], `Raise ${names.timeout}, so that every server is asked.`),
    ...(survey.group.length > 0 && !codes.has("disagrees")
      ? [`Add servers, or lower ${names.quorum} to trust fewer.`]
      : []),
  ];
}

/** Why there is no agreement, in one sentence. */
export function shortfallOf({ group, votes, hearings }: Survey, { quorum }: Trust): string {
  if (group.length < quorum)
    return `no quorum: ${group.length} of ${hearings.length} servers gave a time that agrees, and ${quorum} must.`;
  if (group.length * 2 <= votes.length)
    return `no quorum: the servers are split, and only ${group.length} of ${votes.length} valid replies agree.`;
  return "no quorum: the time was in doubt, and the deadline came before the whole list was heard.";
}

/** A row for each server, then what to try. */
export function noQuorum(survey: Survey, trust: Trust, advice: readonly string[]): Failure {
  const rows = columns(
    survey.hearings.map((hearing) => [`  ${hearing.server.name}`, verdictOf(hearing, survey).words]),
  );
  const lines = [shortfallOf(survey, trust), ...rows, "What to try:", ...advice.map((line) => `  - ${line}`)];
  return new Failure(lines.join("\n"), "no-quorum");
}
