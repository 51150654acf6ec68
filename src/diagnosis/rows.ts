// What came of each server, in words.
import type { Agreement, Verdict } from "../clock/agreement.ts";
import { faultAt, type Inquiry } from "../clock/inquiry.ts";
import type { Reply } from "../clock/protocol.ts";
import { formatOffset } from "../clock/reading.ts";
import { isOutvoted, readReply, type Vote } from "../clock/votes.ts";
import { listed } from "../input/words.ts";
import { type Fault, type FaultCode, mostTelling } from "../roughtime/fault.ts";
import { UTC } from "../time/calendar.ts";
import { formatDuration } from "../time/duration.ts";
import { DAY, type Duration } from "../time/instant.ts";
import { formatForPeople } from "../time/rfc3339.ts";
import { formatAddress } from "../trust/address.ts";
import type { Endpoint } from "../trust/endpoint.ts";
import type { Server } from "../trust/server-entry.ts";
import type { Trust } from "../trust/trust.ts";

export interface Row {
  readonly server: Server;
  readonly reply?: Reply | undefined;
  /** What went wrong at each address that was tried, for a server that gave no reply. */
  readonly faults: readonly { readonly endpoint: Endpoint; readonly fault: Fault }[];
  readonly code: "agrees" | "disagrees" | "radius-too-wide" | "not-asked" | FaultCode;
  readonly words: string;
}

type Wording = Pick<Row, "code" | "words">;

/** A server with no time of its own signs the largest radius that there is: 136 years, or 71 minutes in microseconds. */
export function isUnsynchronised({ radius, wire }: Reply): boolean {
  return radius > DAY || radius === 0xffff_ffffn * wire.time.radiusUnit;
}

const listSigners = (votes: readonly Vote[]): string[] => votes.flatMap(({ signers }) => signers);

/** The replies that the agreed time rules out, each with how far it is ahead. */
export function findDissenters({
  tally,
  reading,
}: Agreement): { name: string; offset: Duration; reply: Reply }[] {
  return tally.replies
    .filter((reply) => isOutvoted(reply, tally))
    .map((reply) => ({
      name: reply.route.server.name,
      offset: readReply(reply, reading.at).estimate - reading.estimate,
      reply,
    }));
}

function wordingOfReply(reply: Reply, verdict: Verdict, { maxRadius }: Trust): Wording {
  const { group, against, spoiled } = verdict.tally;
  const holds = ({ replies }: Vote): boolean => replies.includes(reply);
  const signed = formatForPeople(reply.midpoint, UTC);
  const width = isUnsynchronised(reply) ? "the server is unsynchronised" : `±${formatDuration(reply.radius)}`;
  const tooWide = reply.radius > maxRadius ? `radius too wide: ${width}` : undefined;

  const own = spoiled.find(holds);
  if (own !== undefined) {
    const words = `no vote: its operator's keys, ${listed(own.signers)}, disagree; this one signs ${signed}`;
    return { code: "disagrees", words };
  }
  const disagrees = against.some(holds);
  if (tooWide && !disagrees) return { code: "radius-too-wide", words: tooWide };
  const code = disagrees ? "disagrees" : "agrees";
  if (verdict.kind === "agreed") {
    const dissent = findDissenters(verdict).find((each) => each.reply === reply);
    return { code, words: dissent ? `disagrees: ${formatOffset(dissent.offset)}` : "agrees" };
  }
  // With no agreement nobody is known to be right, so each side is shown with its own time.
  const others = listSigners(disagrees ? group : against);
  if (others.length === 0) return { code, words: `valid reply: ${signed}` };
  return {
    code,
    words: `disagrees: signs ${signed}, unlike ${listed(others)}${tooWide ? `; ${tooWide}` : ""}`,
  };
}

function wordingOfFaults(faults: Row["faults"], verdict: Verdict): Wording {
  const [first, ...others] = faults.map(({ fault }) => fault);
  if (first === undefined) {
    const isProbe = verdict.kind === "refused" && verdict.reason === "outage";
    return { code: "not-asked", words: isProbe ? "not asked this time" : "not asked before the deadline" };
  }
  const chief = mostTelling(first, ...others);
  const where = (message: string): string =>
    faults
      .filter(({ fault }) => fault.message === message)
      .map(({ endpoint }) => `${endpoint.protocol} ${formatAddress(endpoint)}`)
      .join(", ");
  const messages = new Set([chief, first, ...others].map(({ message }) => message));
  return {
    code: chief.code,
    words: [...messages].map((message) => `${message} (${where(message)})`).join("; "),
  };
}

function listFaults(inquiry: Inquiry): Row["faults"] {
  return inquiry.endpoints.flatMap((endpoint) => {
    const fault = faultAt(inquiry, endpoint);
    return fault ? [{ endpoint, fault }] : [];
  });
}

/** In the order of the list. */
export function buildRows(verdict: Verdict, trust: Trust): Row[] {
  return trust.servers.map((server) => {
    const inquiries = verdict.inquiries.filter((inquiry) => inquiry.server === server);
    const reply = inquiries.find((inquiry) => inquiry.reply)?.reply;
    const faults = reply ? [] : inquiries.flatMap(listFaults);
    return {
      server,
      reply,
      faults,
      ...(reply ? wordingOfReply(reply, verdict, trust) : wordingOfFaults(faults, verdict)),
    };
  });
}
