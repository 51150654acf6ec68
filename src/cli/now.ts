import type { Command } from "commander";
import { shareAnInstant } from "../clock/agreement.ts";
import type { Sample } from "../clock/exchange.ts";
import { formatOffset, hostSkew } from "../clock/reading.ts";
import { measureSequence } from "../clock/sequence.ts";
import { type Survey, samplesOf, survey } from "../clock/survey.ts";
import { adviceFor, noQuorum } from "../diagnosis/advice.ts";
import { parsedText } from "../input/schema.ts";
import { log, logError, warnOf } from "../output/log.ts";
import { EXIT, print, printJson } from "../output/result.ts";
import { toBase64 } from "../roughtime/bytes.ts";
import { contradictionsIn } from "../roughtime/chain.ts";
import { durationSchema, formatDuration } from "../time/duration.ts";
import type { Duration } from "../time/instant.ts";
import { ADDRESS_FIX, formatAddress } from "../trust/address.ts";
import { parsePublicKey, parseServerAddress } from "../trust/server-entry.ts";
import { inlineList, maxRadiusSchema, timeoutSchema } from "../trust/settings.ts";
import { type Trust, trustOf } from "../trust/trust.ts";
import { nowJson, nowTable } from "./now-report.ts";
import {
  FLAG_NAMES,
  jsonOption,
  listFrom,
  parsedBy,
  quorumOption,
  serversOption,
  type TrustFlags,
} from "./options.ts";
import { saveReport } from "./report-file.ts";

interface Flags extends TrustFlags {
  readonly address?: string;
  readonly publicKey?: string;
  readonly maxRadius?: Duration;
  readonly timeout?: Duration;
  readonly maxSkew?: Duration;
  readonly proof?: string;
  readonly json?: boolean;
}

/** Chains every server that answered, dissenters included. */
function chainOf({ hearings }: Survey, { timeout }: Trust): Promise<Sample[]> {
  const candidates = hearings.filter(({ sample }) => sample !== undefined);
  return measureSequence({ candidates, size: candidates.length, timeout });
}

function exitCodeOf(result: Survey, trust: Trust, { maxSkew, proof }: Flags): number {
  const dissent = !shareAnInstant(samplesOf(result.hearings));
  if (result.reading === undefined) {
    logError(noQuorum(result, trust, adviceFor(result, trust, FLAG_NAMES), { rows: false }));
    return dissent ? EXIT.alarm : EXIT.failed;
  }
  const { offset, excess } = hostSkew(result.reading);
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

async function now(flags: Flags, command: Command): Promise<void> {
  const { address, publicKey } = flags;
  if ((address === undefined) !== (publicKey === undefined))
    command.error("error: --address and --public-key need each other");
  const list = address === undefined ? listFrom(flags) : inlineList("--address", [{ address, publicKey }]);
  const trust = trustOf({ ...flags, list }, FLAG_NAMES.quorum);
  warnOf(trust.warnings);

  const result = await survey(trust, { everyone: true });
  if (flags.json) printJson(nowJson(result, trust.quorum));
  else print(...nowTable(result));
  process.exitCode = exitCodeOf(result, trust, flags);
  if (flags.proof === undefined) return;
  const chain = await chainOf(result, trust);
  if (contradictionsIn(chain).length > 0) process.exitCode = EXIT.alarm;
  saveReport(flags.proof, chain);
}

export function addNow(program: Command): void {
  const address = parsedText((text) => formatAddress(parseServerAddress(text)), ADDRESS_FIX);
  const publicKey = parsedText((text) => toBase64(parsePublicKey(text)), "");
  const maxSkew = durationSchema({ least: 0n, fix: 'Write zero or more, such as "10s".' });
  program
    .command("now")
    .description("ask every server, and show the agreed time and this host's skew")
    .addOption(serversOption().conflicts(["address", "publicKey"]))
    .option("--address <host:port>", "ask this one server instead", parsedBy(address))
    .option("--public-key <key>", "that server's key, in base64 or hex", parsedBy(publicKey))
    .addOption(quorumOption())
    .option(
      "--max-skew <duration>",
      "exit 3 if this host's clock is further than this outside the agreed time",
      parsedBy(maxSkew),
    )
    .option(
      "--max-radius <duration>",
      "give no vote to a reply less certain than this (default: 10s)",
      parsedBy(maxRadiusSchema()),
    )
    .option(
      "--timeout <duration>",
      "how long to wait for the servers (default: 10s)",
      parsedBy(timeoutSchema()),
    )
    .option("--proof <file>", "save a chain of signed replies, as evidence of any contradiction")
    .addOption(jsonOption())
    .action(now);
}
