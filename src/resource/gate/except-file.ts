// `params.except_file`. Only a put that has it loads a YAML parser.
import type { Zone } from "luxon";
import { Failure } from "../../input/failure.ts";
import { complaint } from "../../input/schema.ts";
import { counted, quote } from "../../input/words.ts";
import { readYamlFile } from "../../input/yaml.ts";
import { log } from "../../output/log.ts";
import type { ClosureList } from "../../schedule/closed/closures.ts";
import { parseExcept } from "../../schedule/closed/except.ts";
import { findBuildFile } from "../build-file.ts";

const LIST_FIX =
  'Write a list of entries as in except, with nothing around it, such as "- 2027-03-01" on each line.';

export async function readExceptFile(pattern: string, folder: string, zone: Zone): Promise<ClosureList> {
  const { path, shown } = await findBuildFile("params.except_file", pattern, folder);
  const name = quote(shown);
  const entries = readYamlFile(path, name) ?? [];
  if (!Array.isArray(entries)) throw new Failure(complaint(name, entries, LIST_FIX));
  log("gate", `read ${counted(entries.length, "exception")} from ${name}`);
  return parseExcept(name, entries, zone);
}
