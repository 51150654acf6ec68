import type { Command } from "commander";
import {
  type Audit,
  auditChain,
  describeContradiction,
  provenTime,
  requireStampOf,
  type Witness,
} from "../evidence/audit.ts";
import { hashFile } from "../evidence/digest.ts";
import type { Proof } from "../evidence/proof.ts";
import { readProof } from "../evidence/proof-file.ts";
import { readRawFile } from "../input/document.ts";
import { columns, listed, quote } from "../input/words.ts";
import { log, warnOf } from "../output/log.ts";
import { EXIT, print, printJson } from "../output/result.ts";
import { isUnverified } from "../resource/version.ts";
import { UTC } from "../time/calendar.ts";
import { formatDuration } from "../time/duration.ts";
import { toSeconds } from "../time/instant.ts";
import { formatForPeople, formatRfc3339, parseRfc3339 } from "../time/rfc3339.ts";
import { trustForProofs } from "../trust/trust.ts";
import {
  FLAG_NAMES,
  jsonOption,
  quorumOption,
  readClockOptions,
  serversOption,
  type TrustFlags,
} from "./options.ts";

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

function describeStanding({ trusted, isListed }: Witness): string {
  if (trusted) return "in the trusted list";
  return isListed ? "retired before it signed" : "not in the trusted list";
}

function table({ witnesses }: Audit): string[] {
  const rows = witnesses.map((witness) => [
    String(witness.position),
    witness.name,
    witness.wire.name,
    formatForPeople(witness.midpoint, UTC),
    `±${formatDuration(witness.radius)}`,
    describeStanding(witness),
  ]);
  return columns([["#", "server", "format", "time", "radius", "key"], ...rows]);
}

/** What a valid chain shows, and what it does not. `existed` says by when, and on whose word. */
function summary({ version }: Proof, existed: string, file: string | undefined): string[] {
  if (version === undefined) {
    return columns([
      ["report", "no version and no file is proven: this is a report, or a proof whose version was removed"],
      ["chain", `its first request ${existed}`],
    ]);
  }
  const { time, sha512 } = version;
  const origin = isUnverified(version) ? ", which took it from a host's unverified clock" : "";
  const match = file === undefined ? "not checked; give --file" : `matches ${quote(file)}`;
  return columns([
    ["proven", `the version ${existed}`],
    [
      "claimed",
      time === undefined ? "nothing: the version has no time" : `${time}, by the version itself${origin}`,
    ],
    ["sha512", sha512 === undefined ? "none, so no file is proven" : `${sha512}, ${match}`],
  ]);
}

async function verify(path: string, flags: Flags): Promise<void> {
  const proof = readProof(quote(path), readRawFile(path));
  const trust = trustForProofs(readClockOptions(flags), FLAG_NAMES.quorum);
  warnOf(trust.warnings);
  const audit = auditChain(proof, trust);
  const claimed = proof.version?.time;
  const report = {
    kind: proof.version === undefined ? "report" : "proof",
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
    if (flags.json)
      printJson({ verdict: "contradiction", proven_time: null, file_checked: false, ...report });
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
  if (flags.file !== undefined) requireStampOf(proof, await hashFile(flags.file));
  const provenText = formatRfc3339(proven.time, UTC);
  if ((parseRfc3339(claimed ?? "")?.instant ?? proven.time) > proven.time) {
    log("warning", "the version claims a time later than the one at which it provably existed.");
  }
  const fileChecked = flags.file !== undefined;
  if (flags.json)
    return printJson({ verdict: "valid", proven_time: provenText, file_checked: fileChecked, ...report });
  const existed = `existed by ${provenText}, signed by ${listed(proven.signers)}`;
  print(...table(audit), "", ...summary(proof, existed, flags.file));
}

export function addVerify(program: Command): void {
  program
    .command("verify")
    .description("check a proof, or a report of servers that contradict each other, offline")
    .argument("<file>", "proof.json from a get, or a report from now --proof")
    .addOption(serversOption())
    .addOption(quorumOption())
    .option("--file <path>", "check too that this is the file that was stamped")
    .addOption(jsonOption())
    .action(verify);
}
