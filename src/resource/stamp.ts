// `params.stamp`: finds the one file that it names, and hashes it.
import { existsSync, realpathSync, statSync } from "node:fs";
import { relative, resolve, sep } from "node:path";
import { glob } from "tinyglobby";
import { digestOf } from "../evidence/digest.ts";
import { Failure, reasonOf } from "../input/failure.ts";
import { complaint } from "../input/schema.ts";
import { listed, quote } from "../input/words.ts";
import { log } from "../output/log.ts";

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
      `No file in ${quote(folder)} matches. Start with the name of an input, as in "build/app.tgz".`,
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
    throw new Failure("That is not a regular file. Name one file, such as an archive of the folder.");
  return path;
}

/** The file's SHA-512, in hex. */
export async function stampOf(pattern: string, folder: string): Promise<string> {
  const path = await findFile(pattern, resolve(folder)).catch((error: unknown) => {
    throw new Failure(complaint("params.stamp", pattern, reasonOf(error)));
  });
  const sha512 = await digestOf(path);
  log("stamp", `${quote(relative(realpathSync(folder), path))}, SHA-512 ${sha512}`);
  return sha512;
}
