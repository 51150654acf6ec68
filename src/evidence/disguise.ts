// Keys that would show a person, or another parser, something other than what was checked.
import { distance } from "fastest-levenshtein";
import { Failure } from "../input/failure.ts";
import { quote } from "../input/words.ts";

const FIX = "Get an unchanged copy of the file.";

/** A string, with its colon if it is a key, or a brace. */
const JSON_TOKEN = /("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|[{}]/g;

/** Without case, accents, punctuation and invisible characters. */
function keepLetters(key: string): string[] {
  return (
    key
      .normalize("NFKD")
      .toLowerCase()
      .match(/[\p{L}\p{N}](?<!\p{DI})/gu) ?? []
  );
}

function looksLike(key: string, name: string): boolean {
  const letters = keepLetters(key);
  if (Math.abs(letters.length - name.length) > 1) return false;
  // Any letter of another script may be drawn like the one whose place it takes.
  const read = letters.map((letter, index) => (letter > "z" ? (name[index] ?? letter) : letter));
  const edits = distance(read.join(""), name);
  return edits <= 1 || (edits === 2 && read.toSorted().join() === [...name].sort().join());
}

/** Other keys stay ignored, since the RFC's reports may carry more. */
export function refuseLookAlikes(value: object, names: readonly string[], file: string): void {
  for (const key of Object.keys(value).filter((typed) => !names.includes(typed))) {
    const name = names.find((known) => looksLike(key, known));
    if (name === undefined) continue;
    throw new Failure(
      `${file} has the key ${quote(key)}, which looks like "${name}" but is not, so nothing in it is proven. ${FIX}`,
      "invalid-proof",
    );
  }
}

/** `json` must be valid. Of two equal keys `JSON.parse` keeps the last, where other readers see the first. */
export function refuseRepeatedKeys(json: string, file: string): void {
  const objects: Set<string>[] = [];
  for (const [token, literal = "", colon] of json.matchAll(JSON_TOKEN)) {
    if (token === "{") objects.push(new Set());
    if (token === "}") objects.pop();
    if (colon === undefined) continue;
    const key: string = JSON.parse(literal);
    if (objects.at(-1)?.has(key)) {
      throw new Failure(
        `${file} has the key ${quote(key)} twice in one object, and only one could be proven. ${FIX}`,
        "invalid-proof",
      );
    }
    objects.at(-1)?.add(key);
  }
}
