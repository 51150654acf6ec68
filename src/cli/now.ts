import { type Command, Option } from "commander";
import type { Verdict } from "../clock/agreement.ts";
import { reportChain } from "../clock/chaining.ts";
import { measurement } from "../clock/measurement.ts";
import { formatOffset, hostSkew } from "../clock/reading.ts";
import { noQuorum } from "../diagnosis/refusal.ts";
import type { Document } from "../input/document.ts";
import { parsedText } from "../input/schema.ts";
import { drive } from "../network/driver.ts";
import { log, logError, warnOf } from "../output/log.ts";
import { EXIT, print, printJson } from "../output/result.ts";
import { toBase64 } from "../roughtime/bytes.ts";
import { contradictionsIn } from "../roughtime/chain.ts";
import { durationSchema, formatDuration } from "../time/duration.ts";
import { hostNow } from "../time/host.ts";
import type { Duration } from "../time/instant.ts";
import { ADDRESS_FIX, formatAddress } from "../trust/address.ts";
import { parsePublicKey, parseServerAddress } from "../trust/server-entry.ts";
import { parseServerList } from "../trust/server-list.ts";
import { inlineList, maxRadiusSchema, timeoutSchema, withDefaults } from "../trust/settings.ts";
import { buildTrust, type Trust } from "../trust/trust.ts";
import { nowJson, nowTable } from "./now-report.ts";
import {
  FLAG_NAMES,
  jsonOption,
  parsedBy,
  quorumOption,
  readClockOptions,
  serversOption,
  type TrustFlags,
} from "./options.ts";
import { saveReport } from "./report-file.ts";

interface Flags extends TrustFlags {
  readonly address?: string;
  readonly publicKey?: string;
  readonly maxSkew?: Duration;
  readonly proof?: string;
  readonly list?: boolean;
  readonly json?: boolean;
}

function chooseExitCode(verdict: Verdict, trust: Trust, { maxSkew, proof }: Flags): number {
  const dissent = verdict.tally.isDisputed;
  if (verdict.kind === "refused") {
    logError(noQuorum(verdict, trust, { names: FLAG_NAMES, rows: false }));
    return dissent ? EXIT.alarm : EXIT.failed;
  }
  const { offset, excess } = hostSkew(verdict.reading, hostNow());
  const skewed = maxSkew !== undefined && excess > maxSkew;
  if (skewed)
    log(
      "warning",
      `this host's clock is ${formatOffset(offset)}, over the --max-skew of ${formatDuration(maxSkew)}.`,
    );
  const offer = proof === undefined ? " --proof FILE saves the evidence." : "";
  if (dissent) log("warning", `servers contradict each other.${offer}`);
  return dissent || skewed ? EXIT.alarm : EXIT.fine;
}

/** As it was given, so that nothing which this release does not know is lost. */
function printList(list: Document): void {
  warnOf(parseServerList(list).warnings);
  printJson(JSON.parse(list.text));
}

async function now(flags: Flags, command: Command): Promise<void> {
  const { address, publicKey } = flags;
  if ((address === undefined) !== (publicKey === undefined))
    command.error("error: --address and --public-key must be given together");
  const options = readClockOptions(
    flags,
    address === undefined ? undefined : inlineList("--address", [{ address, publicKey }]),
  );
  if (flags.list) return printList(withDefaults(options).list);
  const trust = buildTrust(options, FLAG_NAMES.quorum);
  warnOf(trust.warnings);

  const verdict = await drive(measurement(trust, { everyone: true }), { exactRoundTrips: true });
  if (flags.json) printJson(nowJson(verdict, trust));
  else print(...nowTable(verdict, trust));
  process.exitCode = chooseExitCode(verdict, trust, flags);
  if (flags.proof === undefined) return;
  const chain = await drive(reportChain(trust, verdict));
  if (contradictionsIn(chain).length > 0) process.exitCode = EXIT.alarm;
  saveReport(flags.proof, chain);
}

export function addNow(program: Command): void {
  const address = parsedText((text) => formatAddress(parseServerAddress(text)), ADDRESS_FIX);
  const publicKey = parsedText((text) => toBase64(parsePublicKey(text)), "");
  const maxSkew = durationSchema({ least: 0n, fix: 'Write zero or more, such as "10s".' });
  program
    .command("now")
    .description("ask every Roughtime server, and show the agreed time and how far this host's clock is off")
    .addOption(serversOption().conflicts(["address", "publicKey"]))
    .option("--address <host:port>", "ask this one server instead", parsedBy(address))
    .option("--public-key <key>", "that server's key, in base64 or hex", parsedBy(publicKey))
    .addOption(quorumOption())
    .option(
      "--max-skew <duration>",
      "exit 3 if this host's clock is off by more than this, beyond the uncertainty",
      parsedBy(maxSkew),
    )
    .option(
      "--max-radius <duration>",
      "do not count a reply whose radius (its uncertainty) is over this (default: 10s)",
      parsedBy(maxRadiusSchema()),
    )
    .option(
      "--timeout <duration>",
      "how long to wait for the servers (default: 10s)",
      parsedBy(timeoutSchema()),
    )
    .option("--proof <file>", "save the signed replies, as evidence if servers contradict each other")
    .addOption(
      new Option("--list", "print the server list in use, as JSON, and ask no server").conflicts([
        "proof",
        "maxSkew",
      ]),
    )
    .addOption(jsonOption())
    .action(now);
}
