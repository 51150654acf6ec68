import { STDOUT, writeLine } from "../input/descriptor.ts";
import { printable } from "../input/words.ts";

export function print(...lines: readonly string[]): void {
  writeLine(STDOUT, lines.map(printable).join("\n"));
}

export function printJson(value: unknown): void {
  writeLine(STDOUT, JSON.stringify(value, undefined, 2));
}
