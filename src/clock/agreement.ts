// The whole rule of agreement: who has a vote, what time a group vouches for, when that is believed, and when
// the host's clock may stand in. `measurement.ts` asks servers until this rule is met.
import type { Now, Tick } from "../time/host.ts";
import { type Duration, type Instant, max, min, ranked, SECOND } from "../time/instant.ts";
import { smallestMajority } from "../trust/settings.ts";
import type { Trust } from "../trust/trust.ts";
import { type Inquiry, isAbsent } from "./inquiry.ts";
import type { Reply } from "./protocol.ts";
import { atLeast, atMost, hostSkew, type Reading, SKEW_LIMIT } from "./reading.ts";

/** What one reply says of the time at the tick `at`, after its arrival. Its round trip widens it, and only it. */
export function readingOfReply({ midpoint, radius, sent, arrived, route }: Reply, at: Tick): Reading {
  return {
    at,
    earliest: midpoint - radius + atLeast(at - arrived),
    estimate: midpoint + (at - (sent + arrived) / 2n),
    latest: midpoint + radius + atMost(at - sent),
    signers: [route.server.name],
  };
}

/** Whether one of the two must be wrong. */
export function contradict(a: Reply, b: Reply): boolean {
  const at = max(a.arrived, b.arrived);
  const [first, second] = [readingOfReply(a, at), readingOfReply(b, at)];
  return first.earliest > second.latest || second.earliest > first.latest;
}

export function anyContradict(replies: readonly Reply[]): boolean {
  return replies.some((a, index) => replies.slice(0, index).some((b) => contradict(a, b)));
}

/** An operator has one vote, however many keys it has (RFC 10049 §8.1): the time that all its replies allow. */
export interface Vote extends Reading {
  readonly operator: string;
  readonly replies: readonly Reply[];
}

function votesOf(replies: readonly Reply[], at: Tick): Vote[] {
  const byOperator = new Map<string, Vote>();
  for (const reply of replies) {
    const own = readingOfReply(reply, at);
    const { operator } = reply.route.server;
    const rest = byOperator.get(operator) ?? { ...own, signers: [], replies: [] };
    const [earliest, latest] = [max(own.earliest, rest.earliest), min(own.latest, rest.latest)];
    byOperator.set(operator, {
      operator,
      at,
      earliest,
      estimate: min(max(rest.estimate, earliest), latest),
      latest,
      signers: [...rest.signers, ...own.signers],
      replies: [...rest.replies, reply],
    });
  }
  return [...byOperator.values()];
}

export interface Tally {
  /** The most votes that share an instant, of those whose radius is within the limit. */
  readonly group: readonly Vote[];
  /** The votes, of any radius, that rule out every instant which the group shares. */
  readonly against: readonly Vote[];
  /** Operators whose own keys disagree. They count for neither side. */
  readonly spoiled: readonly Vote[];
}

export function tallyOf(replies: readonly Reply[], maxRadius: Duration): Tally {
  const all = votesOf(replies, max(0n, ...replies.map(({ arrived }) => arrived)));
  const spoiled = all.filter((vote) => anyContradict(vote.replies));
  const votes = all.filter((vote) => !spoiled.includes(vote));
  const certain = votes.filter((vote) => vote.replies.some(({ radius }) => radius <= maxRadius));

  // Spans that share any instant share the latest of their starts.
  const group = certain
    .map(({ earliest: start }) =>
      certain.filter(({ earliest, latest }) => earliest <= start && start <= latest),
    )
    .reduce((best, candidate) => (candidate.length > best.length ? candidate : best), []);
  const against = votes.filter((vote) =>
    group.some(({ earliest, latest }) => vote.latest < earliest || vote.earliest > latest),
  );
  return { group, against, spoiled };
}

/**
 * Nothing is averaged. Each bound is one that a majority of the group vouches for, so it holds
 * for as long as fewer than half of them lie.
 */
export function readingOfGroup(group: readonly Vote[]): Reading {
  const rank = (bound: "at" | "earliest" | "estimate" | "latest", place: number): Instant =>
    ranked(
      group.map((vote) => vote[bound]),
      place,
    );
  const majority = smallestMajority(group.length);
  const earliest = rank("earliest", group.length - majority + 1);
  const latest = rank("latest", majority);
  const estimate = min(max(rank("estimate", Math.ceil(group.length / 2)), earliest), latest);
  return { at: rank("at", 1), earliest, estimate, latest, signers: group.flatMap(({ signers }) => signers) };
}

/** Why a quorum alone is not believed. Once raised, it stays for the rest of the measurement. */
export type Doubt = "none" | "skew" | "dissent";

export function doubtOf(before: Doubt, { group, against, spoiled }: Tally, quorum: number, now: Now): Doubt {
  if (against.length > 0 || spoiled.length > 0) return "dissent";
  if (before !== "none" || group.length < quorum) return before;
  return hostSkew(readingOfGroup(group), now).excess > SKEW_LIMIT ? "skew" : "none";
}

/** In doubt, how long a silent server is waited for: one try, or two if a reply has disagreed. */
export const PATIENCE: Record<Doubt, Duration> = { none: 0n, skew: SECOND, dissent: (5n * SECOND) / 2n };

export interface Progress {
  readonly inquiries: readonly Inquiry[];
  readonly tally: Tally;
  readonly doubt: Doubt;
  /** Waits have run out up to this tick. */
  readonly woke: Tick;
  readonly deadline: Tick;
}

function hadItsTry(inquiry: Inquiry, { doubt, woke, deadline }: Progress, timeout: Duration): boolean {
  if (inquiry.reply !== undefined || isAbsent(inquiry)) return true;
  const [first] = inquiry.attempts;
  if (first !== undefined && woke >= first.at + PATIENCE[doubt]) return true;
  // The deadline may cut a try short, but not to nothing, or liars could win by answering at the last moment.
  if (woke < deadline || deadline - inquiry.since < timeout / 4n) return false;
  // A look-up that never ended counts as a try, unless there is a dispute that it might have settled.
  return first !== undefined || doubt !== "dissent";
}

export type Shortfall = "too-few" | "outvoted" | "unsettled";

/** What still keeps the group from being believed, if anything. */
export function shortfallOf(
  progress: Progress,
  { servers, operators, quorum, timeout }: Trust,
): Shortfall | undefined {
  const { inquiries, tally, doubt, woke, deadline } = progress;
  if (tally.group.length < quorum) return "too-few";
  if (doubt === "none") return undefined;
  const tried = inquiries.filter((each) => hadItsTry(each, progress, timeout)).map(({ server }) => server);
  const untried = servers.filter((server) => !tried.includes(server));
  // Nobody can outvote a majority, but its own operators' other keys can still spoil its votes.
  if (tally.group.length >= smallestMajority(operators)) {
    const maySpoil = untried.some(({ operator }) => tally.group.some((vote) => vote.operator === operator));
    return maySpoil && woke < deadline ? "unsettled" : undefined;
  }
  // In doubt a quorum is not enough, or three liars among seven would win whenever they were asked first.
  if (tally.group.length <= tally.against.length) return "outvoted";
  return untried.length > 0 ? "unsettled" : undefined;
}

/** Whether the host's clock may stand in for a quorum. Any authentic reply can object, however wide its radius. */
export type Fallback =
  | { readonly kind: "allowed"; readonly reading: Reading }
  | { readonly kind: "contradiction" }
  | { readonly kind: "skew"; readonly reply: Reply; readonly offset: Duration };

export function fallbackOf(replies: readonly Reply[], now: Now): Fallback {
  if (anyContradict(replies)) return { kind: "contradiction" };
  for (const reply of replies) {
    const { offset, excess } = hostSkew(readingOfReply(reply, now.tick), now);
    if (excess > SKEW_LIMIT) return { kind: "skew", reply, offset };
  }
  const { tick: at, wall } = now;
  return { kind: "allowed", reading: { at, earliest: wall, estimate: wall, latest: wall, signers: [] } };
}

/** How a measurement ended. */
export type Verdict = Pick<Progress, "inquiries" | "tally"> &
  (
    | { readonly kind: "agreed"; readonly reading: Reading }
    | { readonly kind: "refused"; readonly reason: Shortfall | "outage"; readonly fallback: Fallback }
  );
