// Reads YAML as Concourse does. The parser gives events, since a tree of a large pipeline takes gigabytes.
import { EVENT_ID, parseEvents, SCALAR_STYLE, YAMLException } from "js-yaml";
import type { Document } from "./document.ts";
import { Failure } from "./failure.ts";
import { printable, quote } from "./words.ts";
import { compose, type RepeatedKey, type Yaml } from "./yaml-values.ts";

const SYNTAX_FIX = "Check the indentation, and quote values that start with * or @.";

/** Concourse lets closing brackets stand right under their key. Strict YAML wants them one column further in. */
const CLOSING_BRACKET = /^ *(?=[\]}][\]}, \t]*(?:#|$))/gm;

/** The parser would refuse a whole file for one of these, such as an escape code in a script. */
const UNPRINTABLE = /(?![\t\n])\p{Cc}/gu;

function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf("\n"); at >= 0 && at < offset; at = text.indexOf("\n", at + 1)) line++;
  return line;
}

/** `mask` blots out what would upset the parser, and keeps every offset. Values still come from the text. */
export function parseYaml({ name, text: typed }: Document, mask = (text: string): string => text): Yaml {
  const parse = (text: string): Yaml | YAMLException => {
    try {
      return { name, text, events: parseEvents(mask(text).replace(UNPRINTABLE, "x"), {}) };
    } catch (error) {
      if (error instanceof YAMLException) return error;
      throw error;
    }
  };
  let text = typed.replace(/\r\n?|\u0085/g, "\n");
  let yaml = parse(text);
  // Brackets move only where they must, since such a line may also be text in a block scalar.
  if (yaml instanceof YAMLException && text.search(CLOSING_BRACKET) >= 0) {
    text = text.replace(CLOSING_BRACKET, "$& ");
    yaml = parse(text);
  }
  if (!(yaml instanceof YAMLException)) return yaml;
  const place = yaml.mark ? ` at line ${lineAt(text, yaml.mark.position)}` : "";
  throw new Failure(`${name} is not valid YAML: ${printable(yaml.reason)}${place}. ${SYNTAX_FIX}`);
}

export function describeRepeat({ text }: Document, { key, first, second }: RepeatedKey): string {
  const [above, below] = [lineAt(text, first), lineAt(text, second)];
  return `the key ${quote(key)} is given twice, on ${above === below ? `line ${above}` : `lines ${above} and ${below}`}`;
}

/** YAML joins a list's entry that is indented too far to the text above it. */
function refuseSwallowedEntry({ name, text, events }: Yaml): void {
  for (const event of events) {
    if (event.type !== EVENT_ID.SCALAR || event.style !== SCALAR_STYLE.PLAIN) continue;
    const line = /^[ \t]+(- .*)/m.exec(text.slice(event.valueStart, event.valueEnd))?.[1];
    if (line !== undefined)
      throw new Failure(
        `in ${name}, ${quote(line)} is read as a part of the line above it. Line its dash up with the others, or quote a text of several lines.`,
      );
  }
}

/** The one value in a file, or null if it has none. It refuses a file of which a part would be lost. */
export function readYaml(document: Document): unknown {
  const { name } = document;
  const yaml = parseYaml(document);
  const { roots, repeats } = compose(yaml);
  const [repeat] = repeats;
  if (repeat !== undefined) throw new Failure(`in ${name}, ${describeRepeat(yaml, repeat)}. Keep one.`);
  refuseSwallowedEntry(yaml);
  const values = roots.map(({ value }) => value).filter((value) => value !== null);
  if (values.length > 1)
    throw new Failure(`${name} holds ${values.length} YAML documents. Remove the --- between them.`);
  return values[0] ?? null;
}
