// Finds the one file in the build's folder that a param names.
import { existsSync, realpathSync, statSync } from "node:fs";
import { relative, resolve, sep } from "node:path";
import { glob } from "tinyglobby";
import { Failure, reasonOf } from "../input/failure.ts";
import { complaint } from "../input/schema.ts";
import { listed, quote } from "../input/words.ts";

const MAX_NAMED_MATCHES = 5;
const LEAVES_FOLDER = "It leads out of the build's folder. Name a file in one of the step's inputs.";

function isInside(folder: string, path: string): boolean {
  return relative(folder, path).split(sep)[0] !== "..";
}

async function findFile(pattern: string, folder: string): Promise<string> {
  if (!isInside(folder, resolve(folder, pattern))) throw new Failure(LEAVES_FOLDER);
  // A file's own name wins, even if it has brackets or a star in it.
  const matches = existsSync(resolve(folder, pattern))
    ? [pattern]
    : await glob(pattern, { cwd: folder, expandDirectories: false });
  const [match] = matches;
  if (match === undefined) {
    throw new Failure(
      `No file in ${quote(folder)} matches. Start with the name of one of the step's inputs, as in "INPUT/FILE".`,
    );
  }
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
