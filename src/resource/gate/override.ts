// `params.override`: what counts as a reason to pass a closed gate, and how the log tells it.
import { Failure } from "../../input/failure.ts";
import { lettersAndDigits, quote, tidy } from "../../input/words.ts";

/** What a switch, or a variable that was never set, looks like as text. */
const SWITCH_WORDS = "true false yes no on off enabled disabled y n t f 0 1".split(" ");
const UNSET_WORDS = "null nil none na undefined unset novalue".split(" ");
const NO_REASON = ["", ...SWITCH_WORDS, ...UNSET_WORDS];

/** `$X`, `${…}`, `$(…)`, `((…))`, `{{…}}` and `<…>`. */
const PLACEHOLDERS = /\$\w+|\$\{.*?\}+|\$\(.*?\)+|\(\(.*?\)\)|\{\{.*?\}\}|<.*?>+/g;

/** One that holds others, as `{{ if .hot }}fix{{ end }}` does. */
const OUTER_PLACEHOLDER = /^(?:\$\{.*\}|\$\(.*\)|\(\(.*\)\)|\{\{.*\}\}|<.*>)$/;

export function parseOverride(value: unknown): string | undefined {
  if (typeof value === "boolean" || value === 0 || value === 1) return undefined;
  if (typeof value !== "string") throw new Failure('Write a reason as text, such as "hotfix for INC-1234".');
  return isPlaceholder(value) || !NO_REASON.includes(lettersAndDigits(value)) ? value.trim() : undefined;
}

/** Whether the text only holds the place of a reason: a variable that nothing filled in, or a file's comment. */
function isPlaceholder(text: string): boolean {
  const line = tidy(text);
  const rest = line.replace(PLACEHOLDERS, "");
  return (
    line.startsWith("# ") || OUTER_PLACEHOLDER.test(line) || (rest !== line && lettersAndDigits(rest) === "")
  );
}

/** The reason that `parseOverride` gave, unless it is a placeholder, which would let every build through. */
export function dropPlaceholder(text: string | undefined, warn: (text: string) => void): string | undefined {
  if (text === undefined || !isPlaceholder(text)) return text;
  warn(
    `params.override is ${quote(text)}, which looks like a placeholder or a comment, so it overrides nothing. To pass a closed gate, write the reason itself.`,
  );
  return undefined;
}

/** `creator` is who started the build, if Concourse says. */
export function describeOverride(reason: string, creator: string | undefined): string {
  const build = creator ? ` in a build started by ${quote(creator)}` : "";
  return `overridden${build}, for the reason ${quote(reason)}`;
}
