// Which replies agree, what time they vouch for, and when that is enough. It has no sockets.
import type { Tick } from "../time/host.ts";
import { type Duration, type Instant, max, min, ranked } from "../time/instant.ts";
import type { Reading } from "./reading.ts";

/** A signed time, and the ticks between which it must have been signed. */
export interface Timed {
  readonly midpoint: Instant;
  readonly radius: Duration;
  readonly sent: Tick;
  readonly arrived: Tick;
}

export interface Tally<T> {
  /** The replies that are certain enough to have a vote. */
  readonly votes: readonly T[];
  /** The most votes that share an instant. */
  readonly group: readonly T[];
  /** The replies, of any radius, that rule out every instant which the group shares. */
  readonly dissenters: readonly T[];
}

export function majorityOf(count: number): number {
  return Math.floor(count / 2) + 1;
}

/** What one reply says of the time at the tick `at`. Its round trip widens it, and only it. */
export function readingOfReply({ midpoint, radius, sent, arrived }: Timed, at: Tick): Reading {
  return {
    at,
    earliest: midpoint - radius + (at - arrived),
    estimate: midpoint + (at - (sent + arrived) / 2n),
    latest: midpoint + radius + (at - sent),
  };
}

export function shareAnInstant(replies: readonly Timed[]): boolean {
  const readings = replies.map((reply) => readingOfReply(reply, 0n));
  return readings.every(({ earliest }) => readings.every(({ latest }) => earliest <= latest));
}

/** `replies` are authentic, and each is from another key. */
export function tallyOf<T extends Timed>(replies: readonly T[], maxRadius: Duration): Tally<T> {
  const votes = replies.filter(({ radius }) => radius <= maxRadius);
  const spans = votes.map((vote) => ({ vote, ...readingOfReply(vote, 0n) }));
  // Intervals that share any instant share the latest of their starts.
  const group = spans
    .map((start) =>
      spans.filter(({ earliest, latest }) => earliest <= start.earliest && start.earliest <= latest),
    )
    .reduce((best, candidate) => (candidate.length > best.length ? candidate : best), [])
    .map(({ vote }) => vote);
  const dissenters = replies.filter((reply) => !group.includes(reply) && !shareAnInstant([...group, reply]));
  return { votes, group, dissenters };
}

/**
 * Nothing is averaged. Each bound is one that a majority of the group vouches for, so it holds
 * for as long as fewer than half of them lie.
 */
export function readingOfGroup(group: readonly Timed[], at: Tick): Reading {
  const readings = group.map((reply) => readingOfReply(reply, at));
  const rank = (bound: keyof Reading, place: number): Instant =>
    ranked(
      readings.map((reading) => reading[bound]),
      place,
    );
  const majority = majorityOf(group.length);
  const earliest = rank("earliest", group.length - majority + 1);
  const latest = rank("latest", majority);
  const median = rank("estimate", Math.ceil(group.length / 2));
  return { at, earliest, estimate: min(max(median, earliest), latest), latest };
}

interface Progress {
  readonly quorum: number;
  readonly listSize: number;
  /** A reply has disagreed, or a quorum has been far from the host's clock. */
  readonly inDoubt: boolean;
  readonly everyoneTried: boolean;
}

/** In doubt a quorum is not enough, or three liars among seven would win whenever they were asked first. */
export function isAgreed(
  { group, votes }: Tally<Timed>,
  { quorum, listSize, inDoubt, everyoneTried }: Progress,
): boolean {
  if (group.length < quorum) return false;
  if (!inDoubt || group.length >= majorityOf(listSize)) return true;
  return everyoneTried && group.length >= majorityOf(votes.length);
}
