// What a run leaves for its caller: stdout, and the exit code.
import { STDOUT, writeLine } from "../input/descriptor.ts";
import { printable } from "../input/words.ts";

export function print(...lines: readonly string[]): void {
  writeLine(STDOUT, lines.map(printable).join("\n"));
}

export function printJson(value: unknown): void {
  writeLine(STDOUT, JSON.stringify(value, undefined, 2));
}

export const EXIT = {
  fine: 0,
  failed: 1,
  usage: 2,
  /** A contradiction, or too much skew, was shown. */
  alarm: 3,
  /** As a shell reports SIGTERM. */
  terminated: 143,
} as const;
