// From signed replies to votes: what each operator says, and who sides with whom. `agreement.ts` judges the result.
import type { Tick } from "../time/host.ts";
import { type Duration, max, min } from "../time/instant.ts";
import type { Reply } from "./protocol.ts";
import { atLeast, atMost, type Reading } from "./reading.ts";

/** What one reply says of the time at the tick `at`, from its arrival on. Its round trip widens it, and only it. */
export function readReply(reply: Reply, at: Tick = reply.arrived): Reading {
  const { midpoint, radius, sent, arrived, route } = reply;
  return {
    at,
    earliest: midpoint - radius + atLeast(at - arrived),
    estimate: midpoint + (at - (sent + arrived) / 2n),
    latest: midpoint + radius + atMost(at - sent),
    signers: [route.server.name],
  };
}

function areApart(a: Reading, b: Reading): boolean {
  return a.earliest > b.latest || b.earliest > a.latest;
}

/** Whether one of the two must be wrong. */
export function contradict(a: Reply, b: Reply): boolean {
  const at = max(a.arrived, b.arrived);
  return areApart(readReply(a, at), readReply(b, at));
}

function anyContradict(replies: readonly Reply[]): boolean {
  return replies.some((a) => replies.some((b) => contradict(a, b)));
}

/** An operator has one vote, however many keys it has (RFC 10049 §8.1): the time that all its replies allow. */
export interface Vote extends Reading {
  readonly replies: readonly Reply[];
}

function castVotes(replies: readonly Reply[]): Vote[] {
  const at = max(0n, ...replies.map(({ arrived }) => arrived));
  const byOperator = new Map<string, Vote>();
  for (const reply of replies) {
    const own = readReply(reply, at);
    const { operator } = reply.route.server;
    const rest = byOperator.get(operator) ?? { ...own, signers: [], replies: [] };
    byOperator.set(operator, {
      at,
      earliest: max(own.earliest, rest.earliest),
      estimate: rest.estimate,
      latest: min(own.latest, rest.latest),
      signers: [...rest.signers, ...own.signers],
      replies: [...rest.replies, reply],
    });
  }
  return [...byOperator.values()];
}

export interface Tally {
  readonly replies: readonly Reply[];
  /** Whether any two of the replies contradict each other. */
  readonly isDisputed: boolean;
  /** The most votes that share an instant, of those whose radius is within the limit. */
  readonly group: readonly Vote[];
  /** The votes, of any radius, that rule out every instant which the group shares. */
  readonly against: readonly Vote[];
  /** Operators whose own keys disagree. They count for neither side. */
  readonly spoiled: readonly Vote[];
}

export function countVotes(replies: readonly Reply[], maxRadius: Duration): Tally {
  const all = castVotes(replies);
  const spoiled = all.filter((vote) => anyContradict(vote.replies));
  const votes = all.filter((vote) => !spoiled.includes(vote));
  const certain = votes.filter((vote) => vote.replies.some(({ radius }) => radius <= maxRadius));

  // Spans that share any instant share the latest of their starts.
  const group = certain
    .map(({ earliest: start }) =>
      certain.filter(({ earliest, latest }) => earliest <= start && start <= latest),
    )
    .reduce((best, candidate) => (candidate.length > best.length ? candidate : best), []);
  const against = votes.filter((vote) => group.some((member) => areApart(vote, member)));
  return { replies, isDisputed: anyContradict(replies), group, against, spoiled };
}

/** Whether the group, which was believed, rules this reply out. */
export function isOutvoted(reply: Reply, { group }: Tally): boolean {
  return group.some((vote) => areApart(vote, readReply(reply, vote.at)));
}
