// The servers to ask, and how many of them are enough.

import { majorityOf } from "../clock/agreement.ts";
import { Failure } from "../input/failure.ts";
import { counted } from "../input/words.ts";
import { parseServerList, type ServerList } from "./server-list.ts";
import { type ClockOptions, type ClockSettings, withDefaults } from "./settings.ts";

export interface Trust extends ServerList, Pick<ClockSettings, "maxRadius" | "timeout"> {
  readonly quorum: number;
  /** What messages call the list. */
  readonly listName: string;
  /** Whether the list is the one that is used when none is given. */
  readonly isDefault: boolean;
}

const DEFAULT_QUORUM = 3;

/** `quorumKey` is what the user calls the quorum. */
export function trustOf(options: ClockOptions, quorumKey: string): Trust {
  const { list: document, maxRadius, timeout } = withDefaults(options);
  const list = parseServerList(document);
  const usable = list.servers.length;
  // Skipped entries count, so that a typo in a key type cannot lower the quorum.
  const quorum = options.quorum ?? Math.min(DEFAULT_QUORUM, majorityOf(usable + list.skipped));
  if (quorum > usable) {
    const fix = usable === 0 ? "Add servers with Ed25519 keys." : `Add servers, or lower ${quorumKey}.`;
    const cause = `${quorumKey} is ${quorum}, but the server list has only ${counted(usable, "usable, distinct key")}. ${fix}`;
    throw new Failure([cause, ...list.warnings].join("\n"));
  }
  return {
    ...list,
    listName: document.name,
    isDefault: options.list === undefined,
    quorum,
    maxRadius,
    timeout,
  };
}
