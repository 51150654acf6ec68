// Finds the pieces of a template that stand outside YAML's values: ytt's comments, and lines of tags.
import { EVENT_ID } from "js-yaml";
import type { Yaml } from "../../input/yaml-values.ts";
import { countBefore } from "../../time/bisect.ts";
import { type Role, roleOfTag, tagsIn } from "./tags.ts";

export interface Mark {
  /** Code may also fill one `value`, rule the `next` node alone, or be an `annotation` of ytt's. */
  readonly role: Role | "value" | "next" | "annotation";
  readonly text: string;
  readonly start: number;
  /** Where the scalar or alias before it ends. */
  readonly after: number;
}

interface Token {
  readonly start: number;
  readonly end: number;
  /** Of a block scalar's lines. */
  readonly indent: number;
}

/** ytt's comments, and those in which a tag hides from YAML tools. */
const TEMPLATE_COMMENT = /#(?=@|[ \t]*(?:\{[{%]|<%))/g;

function findTokens({ events }: Yaml): Token[] {
  return events.flatMap((event) => {
    if (event.type === EVENT_ID.ALIAS) return { start: event.anchorStart, end: event.anchorEnd, indent: -1 };
    if (event.type !== EVENT_ID.SCALAR || event.valueStart < 0) return [];
    return { start: event.valueStart, end: event.valueEnd, indent: event.indent };
  });
}

/** A block's first line ends in a colon, or goes on. A clause of a comprehension does neither, nor does prose. */
function opensBlock(code: string): boolean {
  const goesOn = code.split(/[([{]/).length > code.split(/[)\]}]/).length;
  return /^#@\s+(if|for|def|while)\b/.test(code) && (goesOn || /(:\s*(#.*)?|\\)$/.test(code));
}

/** `lead` is what stands on its line between the last value and the comment. */
function roleOfComment(comment: string, lead: string): Mark["role"] {
  if (!comment.startsWith("#@")) {
    const [tag] = tagsIn(comment);
    const role = tag !== undefined && comment.endsWith(tag[0]) ? roleOfTag(tag[0]) : "none";
    return role === "output" ? "none" : role;
  }
  if (/^#@(\s+(if|for)\/end|template\/value)\b/.test(comment)) return "next";
  if (/^#@\w+\//.test(comment)) return "annotation";
  if (/^#@\s+end\s*(#|$)/.test(comment)) return "close";
  if (opensBlock(comment)) return "open";
  return /^#@\s/.test(comment) && /[:-]\s+(&\S+\s+)?$/.test(lead) ? "value" : "none";
}

/** `masked` is the text as it was parsed, if its tags had to be masked. Otherwise they are values' text. */
export function findMarks(yaml: Yaml, masked: string | undefined): Mark[] {
  const { text } = yaml;
  const comments = [...text.matchAll(TEMPLATE_COMMENT)];
  if (comments.length === 0 && masked === undefined) return [];
  const tokens = findTokens(yaml);
  const tokenBefore = (offset: number): Token =>
    tokens[countBefore(tokens.length, (index) => (tokens[index]?.start ?? 0) <= offset) - 1] ?? {
      start: 0,
      end: 0,
      indent: -1,
    };
  const lineStart = (offset: number): number => text.lastIndexOf("\n", offset) + 1;

  const ofComments = comments.flatMap(({ index: start }): Mark[] => {
    const after = tokenBefore(start).end;
    if (start < after || (masked !== undefined && text[start + 1] !== "@")) return [];
    const lead = text.slice(Math.max(after, lineStart(start)), start);
    const comment = (/.*/.exec(text.slice(start))?.[0] ?? "").trimEnd();
    if (lead.includes("#")) return [];
    return [{ role: roleOfComment(comment, lead), text: comment.replace(/^#@\s+/, "#@ "), start, after }];
  });

  const ofTags = (masked === undefined ? [] : tagsIn(text)).map(({ 0: tag, index: start }): Mark => {
    const { end: after, indent } = tokenBefore(start);
    const mark = { role: roleOfTag(tag), text: tag, start, after };
    if (mark.role !== "output") return mark;
    // One that shares its line is part of a value's text.
    if (masked?.[start] !== "\n") return { ...mark, role: "none" };
    return start < after && start - lineStart(start) >= indent ? { ...mark, role: "value" } : mark;
  });
  return [...ofComments, ...ofTags].filter(({ role }) => role !== "none").sort((a, b) => a.start - b.start);
}
