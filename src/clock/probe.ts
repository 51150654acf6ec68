// In an outage, a few requests to see whether a measurement is worth making. A probe never gives a time.
import type { Now, Tick } from "../time/host.ts";
import { type Duration, min, SECOND } from "../time/instant.ts";
import type { Server } from "../trust/server-entry.ts";
import type { Trust } from "../trust/trust.ts";
import { findDoubt, findMarks, findShortfall, type Refusal } from "./agreement.ts";
import { FIRST_WAIT, hear, inquire, inTurn, listEndpoints, needsLookup } from "./asking.ts";
import { collectReplies, countRequests, type Inquiry } from "./inquiry.ts";
import { type Contact, describeWay, type Outage } from "./memory.ts";
import type { Action, Event, Start, Tools } from "./protocol.ts";
import { countVotes } from "./votes.ts";

/** One probe in so many is a roll call, which asks every server. The others are samples. */
const ROLL_CALL_EVERY = 3;

const SAMPLE_SIZE = 3;

/** From a sample's first request. It is under 3 s on a slow clock too. A roll call has the whole timeout. */
const SAMPLE_PATIENCE: Duration = (5n * SECOND) / 2n;

/** A name's last address is known only after a second, and its server must then still have half the timeout. */
const MIN_TIMEOUT_TO_REVERSE: Duration = 2n * FIRST_WAIT;

export interface Probed extends Refusal {
  /** A server answered for the first time in an outage that awaits such news, or a roll call found a quorum. */
  readonly isPromising: boolean;
}

type Target = Pick<Inquiry, "server" | "endpoints" | "isReversed">;

interface Probe {
  readonly trust: Trust;
  readonly tools: Tools;
  readonly outage: Outage;
  readonly isRollCall: boolean;
  readonly targets: readonly Target[];
  readonly inquiries: readonly Inquiry[];
  readonly deadline: Tick;
}

/**
 * Every sample has each transport in it, so that it finds whichever was opened. Within a transport, sample after
 * sample takes the next addresses, and on each round of them the next shape. Every other name is asked at its last
 * IP address, in case its first leads nowhere.
 */
function takeSample(servers: readonly Server[], number: number, timeout: Duration, tools: Tools): Target[] {
  // The servers' first addresses come before their second ones, so that one sample asks several servers.
  const all = servers
    .flatMap((server) => listEndpoints(server, tools).map((endpoint, rank) => ({ server, endpoint, rank })))
    .sort((a, b) => a.rank - b.rank);
  const transports = ["udp", "tcp", "proxy"]
    .map((protocol) => all.filter(({ endpoint }) => endpoint.protocol === protocol))
    .filter((addresses) => addresses.length > 0);
  const firstShare = SAMPLE_SIZE + 1 - transports.length;

  return transports.flatMap((addresses, index) => {
    const share = Math.min(addresses.length, index === 0 ? firstShare : 1);
    // Each transport starts further down the list than the one before, and so with another server.
    const from = number * share + index * firstShare;
    return [...Array(share).keys()].map((offset): Target => {
      const turn = from + offset;
      const { server, endpoint } = inTurn(addresses, turn);
      const shape = inTurn(endpoint.shapes, Math.floor(turn / addresses.length));
      const isReversed =
        timeout >= MIN_TIMEOUT_TO_REVERSE && needsLookup(endpoint) && (number + offset) % 2 === 1;
      return { server, endpoints: [{ ...endpoint, shapes: [shape] }], isReversed };
    });
  });
}

/** Where and how the server last answered. If it never has, by a transport that has worked for another. */
function callOn(server: Server, contacts: readonly Contact[], tools: Tools): Target {
  const endpoints = listEndpoints(server, tools);
  const contact = contacts.find(({ id }) => id === server.id);
  for (const endpoint of endpoints) {
    const shape = endpoint.shapes.find((each) => describeWay(endpoint, each) === contact?.way);
    if (contact && shape)
      return { server, endpoints: [{ ...endpoint, host: contact.host, shapes: [shape] }] };
  }
  const proven = endpoints.filter(({ protocol }) => contacts.some(({ way }) => way.startsWith(protocol)));
  return { server, endpoints: [...proven, ...endpoints].slice(0, 1) };
}

function react(before: Probe, event: Event, now: Now): [Probe, Action<Probed>[]] {
  const { trust, tools, outage, isRollCall, targets } = before;
  const isFirst = before.inquiries.length === 0;
  // A sample has one request to spare, for a name whose first address turns it away.
  const isSpent = isRollCall || before.inquiries.some((inquiry) => countRequests(inquiry) > 1);
  const limit = isSpent ? 1 : 2;
  const steps = isFirst
    ? targets.map((target, id) => inquire({ ...target, id, limit }, now.tick, tools))
    : before.inquiries.map((inquiry) => hear({ ...inquiry, limit }, event, now.tick, tools));
  const inquiries = steps.map(([inquiry]) => inquiry);
  const ends = inquiries.flatMap(({ attempts }) => attempts.map(({ at }) => at + SAMPLE_PATIENCE));
  const after = {
    ...before,
    inquiries,
    deadline: isRollCall ? before.deadline : min(before.deadline, ...ends),
  };

  const replies = collectReplies(inquiries);
  const isNews = outage.awaitsNews && replies.some(({ route }) => !outage.heard.includes(route.server.id));
  const isLate = !isFirst && event.kind === "woke" && now.tick >= after.deadline;
  if (!isNews && !isLate && replies.length < inquiries.length) {
    const at = min(after.deadline, ...inquiries.flatMap(({ dueAt }) => dueAt));
    return [after, [...steps.flatMap(([, actions]) => actions), { kind: "wake", at }]];
  }

  const tally = countVotes(replies, trust.maxRadius);
  const isPromising = isNews || !findShortfall(tally, { isInDoubt: true, hasHeardAll: isRollCall }, trust);
  const findings = { inquiries, tally, doubt: findDoubt(tally, now), marks: findMarks(replies, now) };
  return [
    after,
    [{ kind: "finish", result: { ...findings, kind: "refused", reason: "outage", isPromising } }],
  ];
}

export function probe(trust: Trust, outage: Outage, contacts: readonly Contact[]): Start<Probe, Probed> {
  const { servers, timeout } = trust;
  const isRollCall = (outage.probes + 1) % ROLL_CALL_EVERY === 0;
  const samples = outage.probes - Math.floor(outage.probes / ROLL_CALL_EVERY);
  const silent = servers.filter(({ id }) => !outage.heard.includes(id));
  return (tools, { tick }) => {
    const targets = isRollCall
      ? servers.map((server) => callOn(server, contacts, tools))
      : takeSample(silent.length > 0 ? silent : servers, samples, timeout, tools);
    return {
      react,
      initial: { trust, tools, outage, isRollCall, targets, inquiries: [], deadline: tick + timeout },
    };
  };
}
