import { STDERR, writeLine } from "../input/descriptor.ts";
import { Failure, reasonOf } from "../input/failure.ts";
import { printable } from "../input/words.ts";

type Label =
  | "time"
  | "url"
  | "file"
  | "new"
  | "held"
  | "next"
  | "gate"
  | "soak"
  | "stamp"
  | "proof"
  | "hint"
  | "warning"
  | "debug"
  | "error";

/** Writes to stderr, which Concourse shows in the web UI and in `fly`. */
export function log(label: Label, text: string): void {
  const prefix = ["hint", "warning", "debug", "error"].includes(label) ? `${label}: ` : `${label.padEnd(5)} `;
  writeLine(STDERR, prefix + text.split("\n").map(printable).join("\n"));
}

export function warnOf(warnings: readonly string[]): void {
  for (const warning of warnings) log("warning", warning);
}

export function logError(error: unknown): void {
  log(
    "error",
    error instanceof Failure ? error.message : `unexpected fault in roughtime-resource: ${reasonOf(error)}`,
  );
}
