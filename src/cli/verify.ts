import type { Command } from "commander";
import {
  type Audit,
  auditChain,
  describeContradiction,
  provenTime,
  requireStampOf,
  type Witness,
} from "../evidence/audit.ts";
import { digestOf } from "../evidence/digest.ts";
import { parseProof } from "../evidence/proof.ts";
import { readFile } from "../input/document.ts";
import { columns, listed, quote } from "../input/words.ts";
import { log, warnOf } from "../output/log.ts";
import { EXIT, print, printJson } from "../output/result.ts";
import { UTC } from "../time/calendar.ts";
import { formatDuration } from "../time/duration.ts";
import { toSeconds } from "../time/instant.ts";
import { formatForPeople, formatRfc3339, parseRfc3339 } from "../time/rfc3339.ts";
import { trustOf } from "../trust/trust.ts";
import { FLAG_NAMES, jsonOption, listFrom, quorumOption, serversOption, type TrustFlags } from "./options.ts";

interface Flags extends TrustFlags {
  readonly file?: string;
  readonly json?: boolean;
}

function witnessJson({ position, name, publicKey, trusted, wire, midpoint, radius }: Witness): object {
  const time = formatRfc3339(midpoint, UTC);
  return {
    position,
    name,
    public_key: publicKey,
    trusted,
    wire: wire.name,
    time,
    radius_seconds: toSeconds(radius),
  };
}

function table({ witnesses }: Audit): string[] {
  const rows = witnesses.map(({ position, name, wire, midpoint, radius, trusted }) => [
    String(position),
    name,
    wire.name,
    formatForPeople(midpoint, UTC),
    `±${formatDuration(radius)}`,
    trusted ? "in the trusted list" : "not in the trusted list",
  ]);
  return columns([["#", "server", "format", "time", "radius", "key"], ...rows]);
}

async function verify(path: string, flags: Flags): Promise<void> {
  const proof = parseProof(readFile(path));
  const trust = trustOf({ list: listFrom(flags), quorum: flags.quorum }, FLAG_NAMES.quorum);
  warnOf(trust.warnings);
  const audit = auditChain(proof, trust);
  const claimed = proof.version?.time;
  const report = {
    claimed_time: claimed ?? null,
    version: proof.version ?? null,
    responses: audit.witnesses.map(witnessJson),
    contradictions: audit.contradictions.map(({ earlier, later }) => ({
      earlier: witnessJson(earlier),
      later: witnessJson(later),
    })),
  };

  if (audit.contradictions.length > 0) {
    process.exitCode = EXIT.alarm;
    if (flags.json) printJson({ verdict: "contradiction", proven_time: null, ...report });
    else
      print(
        ...table(audit),
        "",
        ...audit.contradictions.map(describeContradiction),
        "In each pair, at least one server signed a wrong time.",
      );
    return;
  }

  const proven = provenTime(audit, trust, FLAG_NAMES);
  if (flags.file !== undefined) requireStampOf(proof, await digestOf(flags.file));
  const provenText = formatRfc3339(proven.time, UTC);
  if ((parseRfc3339(claimed ?? "")?.instant ?? proven.time) > proven.time) {
    log("warning", "the version claims a time later than the one at which it provably existed.");
  }
  if (flags.json) return printJson({ verdict: "valid", proven_time: provenText, ...report });

  const sha512 = proof.version?.sha512;
  const match = flags.file === undefined ? "not checked; give --file" : `matches ${quote(flags.file)}`;
  const summary = [
    [
      "proven",
      `${proof.version ? "the version" : "the first request"} existed by ${provenText}, signed by ${listed(proven.signers)}`,
    ],
    [
      "claimed",
      claimed === undefined
        ? "nothing: there is no version with a time"
        : `${claimed}, by the version itself`,
    ],
    ...(sha512 === undefined ? [] : [["sha512", `${sha512}, ${match}`]]),
  ];
  print(...table(audit), "", ...columns(summary));
}

export function addVerify(program: Command): void {
  program
    .command("verify")
    .description("check a proof or a malfeasance report, offline")
    .argument("<file>", "proof.json from a get, or a report from now --proof")
    .addOption(serversOption())
    .addOption(quorumOption())
    .option("--file <path>", "check too that this is the file that was stamped")
    .addOption(jsonOption())
    .action(verify);
}
