// Options that several commands share.
import { InvalidArgumentError, Option } from "commander";
import * as z from "zod/mini";
import type { SettingNames } from "../diagnosis/advice.ts";
import { type Document, readFile } from "../input/document.ts";
import { count, type Schema } from "../input/schema.ts";

/** Reads an option's value. A fault in it is wrong usage. */
export function parsedBy<T>(schema: Schema<T>): (text: string) => T {
  return (text) => {
    const result = z.safeParse(schema, text);
    if (result.success) return result.data;
    throw new InvalidArgumentError(result.error.issues.map(({ message }) => message).join(" "));
  };
}

export const FLAG_NAMES: SettingNames = {
  servers: "--servers",
  quorum: "--quorum",
  maxRadius: "--max-radius",
  timeout: "--timeout",
};

export interface TrustFlags {
  readonly servers?: string;
  readonly quorum?: number;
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
    "how many distinct keys must agree (default: 3, or a majority of a shorter list)",
  ).argParser(parsedBy(count()));
}

export function jsonOption(): Option {
  return new Option("--json", "print one JSON value");
}

export function listFrom({ servers }: TrustFlags): Document | undefined {
  return servers === undefined ? undefined : readFile(servers);
}
