// The servers that count, and how many of their operators are enough.
import { Failure } from "../input/failure.ts";
import { counted } from "../input/words.ts";
import type { Server } from "./server-entry.ts";
import { parseServerList } from "./server-list.ts";
import { type ClockOptions, type ClockSettings, smallestMajority, withDefaults } from "./settings.ts";

export interface Trust extends Pick<ClockSettings, "maxRadius" | "timeout"> {
  readonly servers: readonly Server[];
  /** How many operators they have, and so how many votes there are. */
  readonly operators: number;
  readonly quorum: number;
  /** What `verify` would ask of a proof, by the same list and settings. */
  readonly proofQuorum: number;
  readonly warnings: readonly string[];
  /** What messages call the list. */
  readonly listName: string;
  /** Whether the list is the one that is used when none is given. */
  readonly isDefault: boolean;
}

type Entry = Pick<Server, "operator" | "retired">;

const DEFAULT_QUORUM = 3;

function countOperators(entries: readonly Entry[]): number {
  return new Set(entries.map(({ operator }) => operator)).size;
}

function trustIn(counts: (entry: Entry) => boolean, options: ClockOptions, quorumKey: string): Trust {
  const { list: document, maxRadius, timeout } = withDefaults(options);
  const { warnings, skipped, ...list } = parseServerList(document);
  const servers = list.servers.filter(counts);
  const operators = countOperators(servers);
  // Skipped entries count, so that a typo in a key type cannot lower the quorum.
  const entries = [...list.servers, ...skipped];
  const chooseQuorum = (some: readonly Entry[]): number =>
    options.quorum ?? Math.min(DEFAULT_QUORUM, smallestMajority(countOperators(some)));
  const quorum = chooseQuorum(entries.filter(counts));

  if (quorum > operators) {
    const have = counted(operators, operators < servers.length ? "operator" : "usable, distinct key");
    const retired = list.servers.length - servers.length;
    const fix = operators === 0 ? "Add servers with Ed25519 keys." : `Add servers, or lower ${quorumKey}.`;
    const cause = `${quorumKey} is ${quorum}, but the server list has only ${have}${retired > 0 ? `, beside ${counted(retired, "retired key")}` : ""}. ${fix}`;
    throw new Failure([cause, ...warnings].join("\n"));
  }
  return {
    servers,
    operators,
    quorum,
    proofQuorum: chooseQuorum(entries),
    maxRadius,
    timeout,
    warnings,
    listName: document.name,
    isDefault: options.list === undefined,
  };
}

/** What messages call one of those who vote. */
export function voterIn({ operators, servers }: Trust): string {
  return operators < servers.length ? "operator" : "server";
}

/** For measuring, in which retired keys play no part. `quorumKey` is what the user calls the quorum. */
export function buildTrust(options: ClockOptions, quorumKey: string): Trust {
  return trustIn(({ retired }) => retired === undefined, options, quorumKey);
}

/** For checking proofs. Retired keys count, so that retiring one never lowers the default quorum. */
export function trustForProofs(options: ClockOptions, quorumKey: string): Trust {
  return trustIn(() => true, options, quorumKey);
}
