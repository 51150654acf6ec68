// `params.except_file`. Only a put that has it loads a YAML parser.
import { EVENT_ID, SCALAR_STYLE } from "js-yaml";
import { readRawFile } from "../../input/document.ts";
import { decodeLoosely } from "../../input/encoding.ts";
import { Failure } from "../../input/failure.ts";
import { complaint } from "../../input/schema.ts";
import { counted, quote } from "../../input/words.ts";
import { parseYaml, readYamlFile } from "../../input/yaml.ts";
import { log } from "../../output/log.ts";
import type { ExceptList } from "../../schedule/except.ts";
import { findBuildFile } from "../build-file.ts";

const LIST_FIX =
  'Write a list of entries as in except, with nothing around it, such as "- 2027-03-01" on each line.';

/** YAML joins an entry that is indented too far to the reason above it, where it closes nothing. */
function refuseSwallowedEntry(path: string, name: string): void {
  const { text, events } = parseYaml(decodeLoosely(name, readRawFile(path, name)));
  for (const event of events) {
    if (event.type !== EVENT_ID.SCALAR || event.style !== SCALAR_STYLE.PLAIN) continue;
    const line = /^[ \t]+(- .*)/m.exec(text.slice(event.valueStart, event.valueEnd))?.[1];
    if (line !== undefined)
      throw new Failure(
        `in ${name}, ${quote(line)} is read as a part of the line above it. Line its dash up with the others, or quote a reason of several lines.`,
      );
  }
}

export async function readExceptFile(pattern: string, folder: string): Promise<ExceptList> {
  const { path, shown } = await findBuildFile("params.except_file", pattern, folder);
  const name = quote(shown);
  const entries = readYamlFile(path, name) ?? [];
  if (!Array.isArray(entries)) throw new Failure(complaint(name, entries, LIST_FIX));
  refuseSwallowedEntry(path, name);
  log("gate", `read ${counted(entries.length, "exception")} from ${name}`);
  return { name, entries };
}
