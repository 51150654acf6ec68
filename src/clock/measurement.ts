// One measurement: whom to ask next, and when to stop. `agreement.ts` says whom to believe.
import type { Now, Tick } from "../time/host.ts";
import { type Duration, MILLISECOND, min } from "../time/instant.ts";
import type { Server } from "../trust/server-entry.ts";
import type { Trust } from "../trust/trust.ts";
import { findDoubt, findMarks, findShortfall, readGroup, type Verdict } from "./agreement.ts";
import { hear, inquire, listEndpoints } from "./asking.ts";
import { collectReplies, type Inquiry, isAbsent, isTroubled } from "./inquiry.ts";
import type { Action, Event, Start, Tools } from "./protocol.ts";
import { advance, type Doubt } from "./reading.ts";
import { countVotes, isOutvoted, type Tally } from "./votes.ts";

/** One more server is asked each time this passes without agreement. */
const STAGGER: Duration = 300n * MILLISECOND;

/** By this percentage of the timeout, all are asked. Each then has half of it, even if the worker's clock runs fast. */
const LAST_CALL = 44n;

export interface Plan {
  /** Ask every server at once, and wait for each that is there. */
  readonly everyone?: boolean;
  /** The ids of servers that have lately failed. */
  readonly askLast?: readonly string[];
  /** The ids of those among them that were waited for in vain. */
  readonly dead?: readonly string[];
  /** A probe's inquiries. Their replies count, so a server cannot answer the probe and then stay silent. */
  readonly probed?: readonly Inquiry[];
}

interface Measurement {
  readonly everyone: boolean;
  readonly dead: readonly string[];
  readonly trust: Trust;
  readonly tools: Tools;
  /** The servers that have yet to be asked. */
  readonly queue: readonly Server[];
  readonly inquiries: readonly Inquiry[];
  readonly tally: Tally;
  readonly started: Tick;
  /** Waits have run out up to this tick. */
  readonly woke: Tick;
}

/** At random, but for those that have lately failed. An operator's further keys add no vote, so they follow all. */
function chooseOrder(servers: readonly Server[], askLast: readonly string[], { random }: Tools): Server[] {
  const shuffled = servers
    .map((server) => ({ server, place: random() + Number(askLast.includes(server.id)) }))
    .sort((a, b) => a.place - b.place)
    .map(({ server }) => server);
  const keysSeen = new Map<string, number>();
  return shuffled
    .map((server) => {
      const round = keysSeen.get(server.operator) ?? 0;
      keysSeen.set(server.operator, round + 1);
      return { server, round };
    })
    .sort((a, b) => a.round - b.round)
    .map(({ server }) => server);
}

function lastCall({ started, trust }: Measurement): Tick {
  return started + (trust.timeout * LAST_CALL) / 100n;
}

function howManyToAsk(state: Measurement, doubt: Doubt | undefined): number {
  const { trust, inquiries, everyone, started, woke } = state;
  if (everyone || doubt !== undefined || woke >= lastCall(state)) return trust.servers.length;
  const isLost = (inquiry: Inquiry): boolean =>
    isTroubled(inquiry) || (inquiry.reply?.radius ?? 0n) > trust.maxRadius;
  return trust.quorum + inquiries.filter(isLost).length + Number((woke - started) / STAGGER);
}

function reachVerdict(state: Measurement, doubt: Doubt | undefined, now: Now): Verdict | undefined {
  const { trust, queue, inquiries, tally, everyone, started, woke } = state;
  const unanswered = inquiries.filter(({ reply }) => reply === undefined);
  const all = (holds: (inquiry: Inquiry) => boolean): boolean =>
    queue.length === 0 && unanswered.every(holds);
  const isOver = woke >= started + trust.timeout || queue.length + unanswered.length === 0;
  // A process that stalled may reach the deadline having asked some servers late, or never.
  const hasHeardAll = isOver && all(({ since }) => woke - since >= trust.timeout / 2n);
  const reason = findShortfall(tally, { isInDoubt: doubt !== undefined, hasHeardAll }, trust);
  const mayStop = everyone ? all(isAbsent) && reason !== "unsettled" : reason === undefined;
  if (!isOver && !mayStop) return undefined;

  // Only an agreement outvotes a reply. Otherwise two liars could keep an honest server from marking the host's clock.
  const standing = tally.replies.filter((reply) => reason !== undefined || !isOutvoted(reply, tally));
  const findings = { inquiries, tally, doubt, marks: findMarks(standing, now) };
  return reason === undefined
    ? { ...findings, kind: "agreed", reading: advance(readGroup(tally.group, trust), now.tick) }
    : { ...findings, kind: "refused", reason };
}

function nextWake(state: Measurement): Tick {
  const { trust, queue, inquiries, started, woke } = state;
  const due = min(started + trust.timeout, ...inquiries.flatMap(({ dueAt }) => dueAt));
  return queue.length > 0 ? min(due, woke + STAGGER - ((woke - started) % STAGGER), lastCall(state)) : due;
}

/** In the order of the list, which is how the signers are named. */
function countReplies(inquiries: readonly Inquiry[], { servers, maxRadius }: Trust): Tally {
  const place = ({ server }: Inquiry): number => servers.indexOf(server);
  return countVotes(collectReplies(inquiries.toSorted((a, b) => place(a) - place(b))), maxRadius);
}

function react(before: Measurement, event: Event, now: Now): [Measurement, Action<Verdict>[]] {
  const { trust, tools, queue, dead } = before;
  const steps = before.inquiries.map((inquiry) => hear(inquiry, event, now.tick, tools));
  const inquiries = steps.map(([inquiry]) => inquiry);
  // Stryker disable next-line ConditionalExpression,EqualityOperator: counting at every event is only slower.
  const isNews = collectReplies(inquiries).length > before.tally.replies.length;
  const tally = isNews ? countReplies(inquiries, trust) : before.tally;
  const heard = { ...before, inquiries, tally, woke: event.kind === "woke" ? now.tick : before.woke };
  const doubt = findDoubt(tally, now);

  // Requests that fall due at the last wake are never sent, so they are no part of the verdict.
  const judged = event.kind === "woke" ? { ...heard, inquiries: before.inquiries } : heard;
  // The first wake starts the asking, however short the deadline.
  const result = inquiries.length > 0 ? reachVerdict(judged, doubt, now) : undefined;
  if (result !== undefined) return [heard, [{ kind: "finish", result }]];

  const more = Math.max(0, howManyToAsk(heard, doubt) - inquiries.length);
  for (const server of queue.slice(0, more)) {
    const [endpoints, seemsDead] = [listEndpoints(server, tools), dead.includes(server.id)];
    steps.push(inquire({ id: steps.length, server, endpoints, seemsDead }, now.tick, tools));
  }
  const after = { ...heard, queue: queue.slice(more), inquiries: steps.map(([inquiry]) => inquiry) };
  return [after, [...steps.flatMap(([, actions]) => actions), { kind: "wake", at: nextWake(after) }]];
}

export function measurement(
  trust: Trust,
  // Stryker disable next-line ArrayDeclaration: a string that names no server changes nothing.
  { everyone = false, askLast = [], dead = [], probed = [] }: Plan = {},
): Start<Measurement, Verdict> {
  const inquiries = trust.servers.flatMap(
    (server) => probed.find((inquiry) => inquiry.server === server && inquiry.reply) ?? [],
  );
  const unheard = trust.servers.filter((server) => !inquiries.some((inquiry) => inquiry.server === server));
  return (tools, { tick }) => ({
    react,
    initial: {
      trust,
      tools,
      everyone,
      dead,
      queue: chooseOrder(unheard, askLast, tools),
      inquiries,
      tally: countReplies(inquiries, trust),
      started: tick,
      woke: tick,
    },
  });
}
