// One measurement: whom to ask next, and when to stop. `agreement.ts` says whom to believe.
import type { Now, Tick } from "../time/host.ts";
import { type Duration, MILLISECOND, min } from "../time/instant.ts";
import type { Server } from "../trust/server-entry.ts";
import type { Trust } from "../trust/trust.ts";
import {
  doubtOf,
  fallbackOf,
  PATIENCE,
  type Progress,
  readingOfGroup,
  shortfallOf,
  tallyOf,
  type Verdict,
} from "./agreement.ts";
import { endpointsOf, hear, inquire } from "./asking.ts";
import { type Inquiry, isAbsent, isTroubled, repliesOf } from "./inquiry.ts";
import type { Action, Event, Reply, Start, Tools } from "./protocol.ts";
import { advance } from "./reading.ts";

/** One more server is asked each time this passes without agreement. */
const STAGGER: Duration = 300n * MILLISECOND;

interface Plan {
  /** Ask every server at once, and wait for each that is there. */
  readonly everyone?: boolean;
  /** The names of servers that have lately failed. */
  readonly askLast?: readonly string[];
}

interface Measurement extends Progress {
  readonly trust: Trust;
  readonly tools: Tools;
  readonly everyone: boolean;
  readonly order: readonly Server[];
  readonly started: Tick;
}

/** At random, but for those that have lately failed. An operator's further keys add no vote, so they follow all. */
function orderOf(servers: readonly Server[], askLast: readonly string[], { random }: Tools): Server[] {
  const shuffled = servers
    .map((server) => ({ server, place: random() + Number(askLast.includes(server.name)) }))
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

function howManyToAsk({ trust, inquiries, everyone, doubt, started, woke }: Measurement): number {
  if (everyone || doubt !== "none") return trust.servers.length;
  const isLost = (inquiry: Inquiry): boolean =>
    isTroubled(inquiry) || (inquiry.reply?.radius ?? 0n) > trust.maxRadius;
  return trust.quorum + inquiries.filter(isLost).length + Number((woke - started) / STAGGER);
}

function verdictOf(measurement: Measurement, now: Now): Verdict | undefined {
  const { trust, inquiries, tally, everyone, woke, deadline } = measurement;
  const isSettled = (inquiry: Inquiry): boolean =>
    inquiry.reply !== undefined || (everyone && isAbsent(inquiry));
  const isOver =
    woke >= deadline || (inquiries.length === trust.servers.length && inquiries.every(isSettled));
  const reason = shortfallOf(measurement, trust);
  if (reason === undefined && (isOver || !everyone))
    return { kind: "agreed", reading: advance(readingOfGroup(tally.group), now.tick), inquiries, tally };
  if (reason !== undefined && isOver)
    return { kind: "refused", reason, fallback: fallbackOf(repliesOf(inquiries), now), inquiries, tally };
  return undefined;
}

function nextWake({ inquiries, order, doubt, started, woke, deadline }: Measurement): Tick {
  let soonest = deadline;
  if (inquiries.length < order.length) soonest = min(soonest, woke + STAGGER - ((woke - started) % STAGGER));
  for (const { dueAt, attempts, reply } of inquiries) {
    if (dueAt !== undefined) soonest = min(soonest, dueAt);
    const [first] = attempts;
    const tried = first && reply === undefined ? first.at + PATIENCE[doubt] : woke;
    if (doubt !== "none" && tried > woke) soonest = min(soonest, tried);
  }
  return soonest;
}

function inListOrder(replies: readonly Reply[], { servers }: Trust): Reply[] {
  return replies.toSorted((a, b) => servers.indexOf(a.route.server) - servers.indexOf(b.route.server));
}

function react(before: Measurement, event: Event, now: Now): [Measurement, Action<Verdict>[]] {
  const { trust, tools, order } = before;
  const steps = before.inquiries.map((inquiry) => hear(inquiry, event, now.tick, tools));
  const inquiries = steps.map(([inquiry]) => inquiry);
  const isNews = inquiries.some(({ reply }, index) => reply !== before.inquiries[index]?.reply);
  const tally = isNews ? tallyOf(inListOrder(repliesOf(inquiries), trust), trust.maxRadius) : before.tally;
  const doubt = doubtOf(before.doubt, tally, trust.quorum, now);
  const heard = { ...before, inquiries, tally, doubt, woke: event.kind === "woke" ? now.tick : before.woke };

  // The first wake starts the asking, however short the deadline.
  const result = inquiries.length > 0 ? verdictOf(heard, now) : undefined;
  if (result !== undefined) return [heard, [{ kind: "finish", result }]];

  for (const server of order.slice(inquiries.length, howManyToAsk(heard))) {
    steps.push(inquire({ id: steps.length, server, endpoints: endpointsOf(server, tools) }, now.tick, tools));
  }
  const after = { ...heard, inquiries: steps.map(([inquiry]) => inquiry) };
  return [after, [...steps.flatMap(([, actions]) => actions), { kind: "wake", at: nextWake(after) }]];
}

export function measurement(
  trust: Trust,
  { everyone = false, askLast = [] }: Plan = {},
): Start<Measurement, Verdict> {
  return (tools, { tick }) => ({
    react,
    initial: {
      trust,
      tools,
      everyone,
      order: orderOf(trust.servers, askLast, tools),
      started: tick,
      deadline: tick + trust.timeout,
      woke: tick,
      inquiries: [],
      tally: tallyOf([], trust.maxRadius),
      doubt: "none",
    },
  });
}
