// Options that several commands share.
import { type Command, InvalidArgumentError, Option } from "commander";
import * as z from "zod/mini";
import type { SettingNames } from "../diagnosis/advice.ts";
import { type Document, readFile } from "../input/document.ts";
import { count, type Schema } from "../input/schema.ts";
import { quote } from "../input/words.ts";
import { log } from "../output/log.ts";
import { readDefaults } from "../resource/defaults.ts";
import type { ClockOptions } from "../trust/settings.ts";

/** Reads an option's value. A fault in it is wrong usage. */
export function parsedBy<T>(schema: Schema<T>): (text: string) => T {
  return (text) => {
    const result = z.safeParse(schema, text);
    if (result.success) return result.data;
    throw new InvalidArgumentError(result.error.issues.map(({ message }) => message).join(" "));
  };
}

/** These say what to check, or against whose keys. To drop one would pass a check that was never made. */
const SUBJECT_FLAGS = ["--file", "--servers", "--address", "--public-key"];

/**
 * Commander keeps the last of a flag's values without a word. A setting may be overridden so, but aloud. A flag whose
 * default is a list gathers its values.
 */
export function guardRepeatedFlags(command: Command): void {
  for (const option of command.options.filter(
    ({ required, defaultValue }) => required && !Array.isArray(defaultValue),
  )) {
    const flag = `--${option.name()}`;
    let earlier: string | undefined;
    command.on(`option:${option.name()}`, (value: string) => {
      if (earlier !== undefined && earlier !== value) {
        const twice = `${flag} takes one value, and got ${quote(earlier)} and ${quote(value)}.`;
        if (SUBJECT_FLAGS.includes(flag)) command.error(`error: ${twice} Run the command once for each.`);
        log("warning", `${twice} The later one counts.`);
      }
      earlier = value;
    });
  }
}

export const FLAG_NAMES: SettingNames = {
  servers: "--servers",
  quorum: "--quorum",
  maxRadius: "--max-radius",
  timeout: "--timeout",
};

export interface TrustFlags extends Omit<ClockOptions, "list"> {
  readonly servers?: string;
}

export function serversOption(): Option {
  return new Option(
    "--servers <file>",
    "the server list to trust (default: $ROUGHTIME_SERVERS, /etc/roughtime/servers.json or the built-in list)",
  );
}

export function quorumOption(): Option {
  return new Option(
    "--quorum <n>",
    "how many servers must agree, counting one for each operator (default: 3, or a majority of a shorter list)",
  ).argParser(parsedBy(count()));
}

export function jsonOption(): Option {
  return new Option("--json", "print one JSON value");
}

/** The flags, over the image's defaults. Its quorum is for its own servers, and so not for a list that a flag gives. */
export function readClockOptions(flags: TrustFlags, given?: Document): ClockOptions {
  const defaults = readDefaults();
  const list = given ?? (flags.servers === undefined ? undefined : readFile(flags.servers));
  return {
    list: list ?? defaults.roughtime_servers,
    quorum: flags.quorum ?? (list ? undefined : defaults.roughtime_quorum),
    maxRadius: flags.maxRadius ?? defaults.roughtime_max_radius,
    timeout: flags.timeout ?? defaults.roughtime_timeout,
  };
}
