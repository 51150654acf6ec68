// `params.stamp`. Only a put that has it loads node:crypto.
import { hashFile } from "../evidence/digest.ts";
import { quote } from "../input/words.ts";
import { log } from "../output/log.ts";
import { findBuildFile } from "./build-file.ts";

/** The file's SHA-512, in hex. */
export async function hashBuildFile(pattern: string, folder: string): Promise<string> {
  const { path, shown } = await findBuildFile("params.stamp", pattern, folder);
  const sha512 = await hashFile(path);
  log("stamp", `${quote(shown)}, SHA-512 ${sha512}`);
  return sha512;
}
