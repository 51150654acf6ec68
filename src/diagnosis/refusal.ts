// The refusal when too few servers agree: why, a row for each server, and what to try.
import type { Refusal } from "../clock/agreement.ts";
import { Failure } from "../input/failure.ts";
import { columns, counted } from "../input/words.ts";
import { type Trust, voterIn } from "../trust/trust.ts";
import { adviceFor, type SettingNames } from "./advice.ts";
import { buildRows } from "./rows.ts";

interface Wording {
  readonly names: SettingNames;
  /** Advice that only the caller can give. */
  readonly more?: readonly string[];
  /** False if the rows have been shown already. */
  readonly rows?: boolean;
}

function reasonIn({ reason, tally: { group, against } }: Refusal, trust: Trust): string {
  switch (reason) {
    case "too-few":
      return `${group.length} of ${trust.operators} ${voterIn(trust)}s gave a time that agrees, and ${trust.quorum} must`;
    case "outvoted":
      return `the servers are split: ${counted(group.length, "vote")} for one time, and ${against.length} against it`;
    case "unsettled":
      return "replies disagreed with each other or with the host's clock, so every server had to be asked, but this host stalled, and the timeout came first";
    case "outage":
      return "an earlier check found none, so this check only tested whether the servers had changed, and they had not. Once the servers are back, one of the next three checks will pass";
  }
}

export function noQuorum(
  verdict: Refusal,
  trust: Trust,
  { names, more = [], rows: showsRows = true }: Wording,
): Failure {
  const rows = buildRows(verdict, trust);
  const lines = [
    `no quorum: ${reasonIn(verdict, trust)}.`,
    ...(showsRows ? columns(rows.map(({ server, words }) => [`  ${server.name}`, words])) : []),
    "What to try:",
    ...[...adviceFor(rows, verdict, trust, names), ...more].map((line) => `  - ${line}`),
  ];
  return new Failure(lines.join("\n"), "no-quorum");
}
