// The tags of template languages that work on text: Go's and Helm's, Jinja's, ERB's, envsubst's and others.
import { isMapping } from "../../input/schema.ts";
import { listed, printable, tidy } from "../../input/words.ts";

/** No tag reaches past the next one's opening, so a stray opening hides nothing and costs little. */
const TAG = new RegExp(
  [
    /\$?\{\{(?:(?!\{\{)[\s\S])*?\}\}/,
    /\{%(?:(?!\{%)[\s\S])*?%\}/,
    /(?<!\$)\{#(?:(?!\{#)[\s\S])*?#\}/,
    /<%(?:(?!<%)[\s\S])*?%>/,
    /\(\((?:(?!\(\().)+?\)\)/,
    /\(@(?:(?!\(@).)+?@\)/,
    /[$%]\{[^{}\n]+\}/,
    /\$[A-Z_][A-Z\d_]*/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "g",
);

const MAX_SHOWN = 3;
const MAX_LENGTH = 60;

const RENDERERS: readonly (readonly [RegExp, string])[] = [
  [/^(#@|\(@)/, "ytt -f FILE"],
  [/^<%/, "erb FILE"],
  [/^\$(?!\{\{)/, "envsubst < FILE"],
  [/^\(\( \w+ /, "spruce merge FILE"],
];

/** What a piece of a template does to the text around it. */
export type Role = "open" | "close" | "output" | "none";

export function tagsIn(text: string): RegExpExecArray[] {
  return [...text.matchAll(TAG)];
}

export function roleOfTag(tag: string): Role {
  if (/^(\{#|<%#|\{\{-? ?(\/\*|!))/.test(tag)) return "none";
  if (!/^(\{[{%]|<%|%\{)/.test(tag)) return "output";
  const body = tag.replace(/^..[-+~\s]*|[-+~\s]*(\}\}|%[}>]|\})$/g, "");
  if (/^(end(if|for|macro|block|set|filter|with|call)?|\/[\w.]+|\})$/.test(body)) return "close";
  if (/^(if|unless|case|for|while|range|with|define|block|macro|call|filter)[\s(]/.test(body)) return "open";
  if (/^[#^]\w|^set \w+$|(\sdo|\{)\s*(\|[^|]*\|)?$/.test(body)) return "open";
  if (/^(else\b|\$\w+\s*:?=)/.test(body)) return "none";
  return /^(\{\{|<%=)/.test(tag) || /^(include|extends)\b/.test(body) ? "output" : "none";
}

/** Makes a template parse: a tag becomes letters, and a line of tags becomes blank lines. */
export function maskTags(text: string): string {
  return text
    .replace(TAG, (tag) => "\0".repeat(tag.length))
    .replace(/^[ \t]*\0[ \t\0]*(#.*)?$/gm, (line) => "\n".repeat(line.length))
    .replaceAll("\0", "x");
}

/** The `((var))`s, tags and ytt code in a value's text and keys. */
export function variablesIn(value: unknown): string[] {
  if (typeof value === "string") return /^#@( |template\/)/.test(value) ? [value] : (value.match(TAG) ?? []);
  if (Array.isArray(value)) return value.flatMap(variablesIn);
  return isMapping(value) ? Object.entries(value).flatMap(variablesIn) : [];
}

/** The variables that could add any key to a mapping: those in a key, and those that merge keys in. */
export function variablesInKeys(mapping: Record<string, unknown>): string[] {
  return Object.entries(mapping).flatMap(([key, value]) => {
    const merges = /^(<<|_+)$/.test(key) || /^#@ .*\breplace\(|^\(\( *inject /.test(String(value));
    return variablesIn(merges ? [key, value] : key);
  });
}

export function listVariables(variables: readonly string[]): string {
  const all = [...new Set(variables.map((variable) => printable(tidy(variable))))];
  const shown = all
    .slice(0, MAX_SHOWN)
    .map((text) => (text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH)}…` : text));
  return listed(all.length > MAX_SHOWN ? [...shown, `${all.length - MAX_SHOWN} more`] : shown);
}

/** Nothing for Concourse's own `((var))`s, which may be filled in only as a check runs. */
export function renderAdvice(variables: readonly string[]): string | undefined {
  const template = variables.find((variable) => !/^\(\(\S+\)\)$/.test(variable));
  if (template === undefined) return undefined;
  const command = RENDERERS.find(([pattern]) => pattern.test(template))?.[1];
  return command === undefined
    ? "Render it first, and pipe the result to: roughtime-resource next -"
    : `Render it first: ${command} | roughtime-resource next -`;
}
