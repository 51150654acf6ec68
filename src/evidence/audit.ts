// Checks a proof or a report, offline.
import type { SettingNames } from "../diagnosis/advice.ts";
import { Failure } from "../input/failure.ts";
import { counted, listed } from "../input/words.ts";
import { equal, toBase64 } from "../roughtime/bytes.ts";
import { type Contradiction, contradictionsIn, followsFrom } from "../roughtime/chain.ts";
import { Fault, orFault } from "../roughtime/fault.ts";
import { type SignedTime, verifyReply } from "../roughtime/reply.ts";
import { decodeRequest } from "../roughtime/request.ts";
import { formatDuration } from "../time/duration.ts";
import { END_OF_TIME, type Instant, max, min, ranked } from "../time/instant.ts";
import type { Trust } from "../trust/trust.ts";
import { encodeCommitment, type Proof } from "./proof.ts";

/** One authentic reply in its place in the chain. */
export interface Witness extends SignedTime {
  /** Counted from 1. */
  readonly position: number;
  /** In base64. */
  readonly publicKey: string;
  /** The trusted list's name for it, or else its key. */
  readonly name: string;
  /** Whose vote it casts. Undefined for a key that is not in the list, or was retired before it signed. */
  readonly operator: string | undefined;
  readonly isListed: boolean;
  readonly trusted: boolean;
}

export interface Audit {
  readonly witnesses: readonly Witness[];
  readonly contradictions: readonly Contradiction<Witness>[];
}

function invalid(message: string): Failure {
  return new Failure(message, "invalid-proof");
}

/** Checks every signature and every link, and compares every pair of times. */
export function auditChain({ version, responses }: Proof, { servers }: Pick<Trust, "servers">): Audit {
  const witnesses = responses.map((entry, index): Witness => {
    const position = index + 1;
    const publicKey = toBase64(entry.publicKey);
    const server = servers.find((known) => equal(known.publicKey, entry.publicKey));
    const name = server?.name ?? publicKey;

    const request = orFault(() => decodeRequest(entry.request));
    if (request instanceof Fault)
      throw invalid(`the request of response ${position} (${name}) is damaged: ${request.message}.`);
    const time = orFault(() => verifyReply({ request, reply: entry.response, rootKey: entry.publicKey }));
    if (time instanceof Fault)
      throw invalid(`response ${position} (${name}) is not authentic: ${time.message}.`);

    const previous = responses[index - 1]?.response ?? (version && encodeCommitment(version));
    const { rand } = entry;
    if (previous !== undefined && !rand)
      throw invalid(`response ${position} (${name}) has no rand, so nothing ties it to what came before.`);
    if (previous !== undefined && rand && !followsFrom(request, { previous, rand })) {
      throw invalid(
        index === 0
          ? "the chain does not commit to this version: the version was changed, or the first response was replaced."
          : `the chain is broken: response ${position} (${name}) does not follow from response ${index}. Responses were dropped, repeated, reordered or changed.`,
      );
    }
    const isListed = server !== undefined;
    const trusted = isListed && time.midpoint < (server.retired ?? END_OF_TIME);
    const operator = trusted ? server.operator : undefined;
    return { ...time, position, publicKey, name, isListed, trusted, operator };
  });

  return { witnesses, contradictions: contradictionsIn(witnesses) };
}

export function describeContradiction({ earlier, later }: Contradiction<Witness>): string {
  const gap = formatDuration(earlier.midpoint - later.midpoint);
  return `response ${earlier.position} (${earlier.name}) contradicts response ${later.position} (${later.name}), which came after it but claims a time ${gap} before it`;
}

interface Proven {
  /** By then the head of the chain existed, unless a whole quorum of trusted keys lied. */
  readonly time: Instant;
  readonly signers: readonly string[];
}

/**
 * The quorum-th smallest bound among trusted operators. A key's bound is its smallest MIDP + RADI, and an
 * operator's the largest of its keys', so that one leaked key cannot speak against the others.
 */
export function provenTime({ witnesses }: Audit, { quorum, listName }: Trust, names: SettingNames): Proven {
  const byKey = new Map<string, Witness & { bound: Instant }>();
  for (const witness of witnesses.filter(({ trusted }) => trusted)) {
    const bound = witness.midpoint + witness.radius;
    byKey.set(witness.publicKey, {
      ...witness,
      bound: min(bound, byKey.get(witness.publicKey)?.bound ?? bound),
    });
  }
  const bounds = new Map<string | undefined, Instant>();
  for (const { operator, bound } of byKey.values())
    bounds.set(operator, max(bound, bounds.get(operator) ?? bound));

  if (bounds.size < quorum) {
    const strangers = [...new Set(witnesses.filter(({ trusted }) => !trusted).map(({ name }) => name))];
    const rest =
      strangers.length > 0
        ? ` These signers do not count, because their keys are not in the list or were retired before they signed: ${listed(strangers)}.`
        : "";
    const signers = counted(bounds.size, bounds.size < byKey.size ? "operator" : "key");
    throw invalid(
      `it is signed by ${signers} from the trusted list, ${listName}, and the quorum is ${quorum}.${rest} If you trust its signers, give the ${names.servers} and the ${names.quorum} that it was made with.`,
    );
  }
  return { time: ranked([...bounds.values()], quorum), signers: [...byKey.values()].map(({ name }) => name) };
}

/** `sha512` is a file's digest in hex. */
export function requireStampOf({ version }: Proof, sha512: string): void {
  if (version?.sha512 === undefined) {
    throw invalid(
      "it stamps no file: it has no version with a sha512. Use the proof of a put with params.stamp.",
    );
  }
  if (version.sha512.toLowerCase() !== sha512.toLowerCase()) {
    throw invalid(
      `the file is not the one that was stamped: its digest (SHA-512) is ${sha512}, and the version's differs.`,
    );
  }
}
