// The whole rule of agreement: when there is doubt, when a group is believed, and what time it then vouches for.
// `measurement.ts` asks servers until this rule is met.
import type { Now } from "../time/host.ts";
import { max, min, ranked } from "../time/instant.ts";
import { smallestMajority } from "../trust/settings.ts";
import type { Trust } from "../trust/trust.ts";
import type { Inquiry } from "./inquiry.ts";
import type { Reply } from "./protocol.ts";
import { CONTRADICTION, type Doubt, doubtHost, type Reading } from "./reading.ts";
import { readReply, type Tally, type Vote } from "./votes.ts";

type Rules = Pick<Trust, "quorum" | "operators">;

/** Any authentic reply raises doubt, however wide its radius, if it contradicts another or the host's clock. */
export function findDoubt({ replies, isDisputed }: Tally, now: Now): Doubt | undefined {
  if (isDisputed) return CONTRADICTION;
  return replies.map((reply) => doubtHost(readReply(reply), now)).find(Boolean);
}

/** So many votes are both a quorum and a majority of the list, and no other replies could outvote them. */
function decisiveVotes({ quorum, operators }: Rules): number {
  return Math.max(quorum, smallestMajority(operators));
}

export type Shortfall = "too-few" | "unsettled" | "outvoted";

interface Hearing {
  readonly isInDoubt: boolean;
  /** Every server has answered, or has had its time. Nothing unsigned, such as a closed port, shortens that. */
  readonly hasHeardAll: boolean;
}

/** What keeps the group from being believed, if anything does. */
export function findShortfall(
  { group, against }: Tally,
  { isInDoubt, hasHeardAll }: Hearing,
  rules: Rules,
): Shortfall | undefined {
  if (group.length < rules.quorum) return "too-few";
  if (!isInDoubt || group.length >= decisiveVotes(rules)) return undefined;
  // Or three liars among seven would win whenever they were the first to answer.
  if (!hasHeardAll) return "unsettled";
  return group.length > against.length ? undefined : "outvoted";
}

/**
 * Nothing is averaged. Each bound is one that the whole group vouches for, or a decisive number of it. So one honest
 * server among those is enough for the bound to hold, and the liars can only widen the reading.
 */
export function readGroup(group: readonly Vote[], rules: Rules): Reading {
  const { length } = group;
  const rank = (field: "at" | "earliest" | "estimate" | "latest", place: number): bigint =>
    ranked(
      group.map((vote) => vote[field]),
      place,
    );
  const vouchers = Math.min(length, decisiveVotes(rules));
  const median = rank("estimate", Math.ceil(length / 2));
  return {
    at: rank("at", 1),
    earliest: rank("earliest", length + 1 - vouchers),
    // Versions are stamped with it, so it is kept to the instants that every vote allows.
    estimate: min(max(median, rank("earliest", length)), rank("latest", 1)),
    latest: rank("latest", vouchers),
    signers: group.flatMap(({ signers }) => signers),
  };
}

/** A reply that showed the host's clock to be wrong, with the id of its server. */
export type Mark = Reading & { readonly id: string };

export function findMarks(replies: readonly Reply[], now: Now): Mark[] {
  return replies
    .map((reply) => ({ ...readReply(reply), id: reply.route.server.id }))
    .filter((mark) => doubtHost(mark, now));
}

/** What a measurement or a probe found, however it ended. */
export interface Findings {
  readonly inquiries: readonly Inquiry[];
  readonly tally: Tally;
  readonly doubt: Doubt | undefined;
  /** What marks the host's clock as wrong, for later checks. */
  readonly marks: readonly Mark[];
}

export type Agreement = Findings & { readonly kind: "agreed"; readonly reading: Reading };
export type Refusal = Findings & { readonly kind: "refused"; readonly reason: Shortfall | "outage" };
export type Verdict = Agreement | Refusal;
