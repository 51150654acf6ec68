// Finds the one file in the build's folder that a param names.
import { existsSync, realpathSync, statSync } from "node:fs";
import { relative, resolve, sep } from "node:path";
import { glob } from "tinyglobby";
import { Failure, reasonOf } from "../input/failure.ts";
import { complaint } from "../input/schema.ts";
import { listed, quote } from "../input/words.ts";

const MAX_NAMED_MATCHES = 5;
const LEAVES_FOLDER = "It leads out of the build's folder. Name a file in one of the step's inputs.";
const NOT_MOUNTED =
  "If the path starts with a ((var)) or a *, Concourse cannot tell which input it means, and mounts none: add inputs: [INPUT] to the put step.";

function isInside(folder: string, path: string): boolean {
  return relative(folder, path).split(sep)[0] !== "..";
}

function explainNoMatch(pattern: string, folder: string): string {
  const [input = ""] = relative(folder, resolve(folder, pattern)).split(sep);
  const cause = existsSync(resolve(folder, input))
    ? `Check the path inside the input ${quote(input)}.`
    : `Start with the name of one of the step's inputs, as in "INPUT/FILE". ${NOT_MOUNTED}`;
  return `No file in ${quote(folder)} matches. ${cause}`;
}

async function findFile(pattern: string, folder: string): Promise<string> {
  if (!isInside(folder, resolve(folder, pattern))) throw new Failure(LEAVES_FOLDER);
  // A file's own name wins, even if it has brackets or a star in it.
  const matches = existsSync(resolve(folder, pattern))
    ? [pattern]
    : await glob(pattern, { cwd: folder, expandDirectories: false });
  const [match] = matches;
  if (match === undefined) throw new Failure(explainNoMatch(pattern, folder));
  if (matches.length > 1) {
    const names = matches.toSorted().slice(0, MAX_NAMED_MATCHES).map(quote);
    throw new Failure(
      `It matches ${matches.length} files, among them ${listed(names)}. Narrow it to exactly one.`,
    );
  }
  const path = realpathSync(resolve(folder, match));
  if (!isInside(realpathSync(folder), path)) throw new Failure(LEAVES_FOLDER);
  if (!statSync(path).isFile())
    throw new Failure("That is not a regular file. Name one file; to stamp a folder, make an archive of it.");
  return path;
}

interface BuildFile {
  readonly path: string;
  /** From the build's folder. */
  readonly shown: string;
}

export async function findBuildFile(param: string, pattern: string, folder: string): Promise<BuildFile> {
  const path = await findFile(pattern, resolve(folder)).catch((error: unknown) => {
    throw new Failure(complaint(param, pattern, reasonOf(error)));
  });
  return { path, shown: relative(realpathSync(folder), path) };
}
