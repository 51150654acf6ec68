// Saves the chain of `now --proof`. Nothing in the way is lost, since it may be the only evidence of an earlier lie.
import { constants, copyFileSync, existsSync, realpathSync, statSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import type { Reply } from "../clock/protocol.ts";
import { encodeProof } from "../evidence/proof.ts";
import { unwritable } from "../input/document.ts";
import { counted, quote } from "../input/words.ts";
import { log } from "../output/log.ts";
import { contradictionsIn } from "../roughtime/chain.ts";

function holdsSomething(path: string): boolean {
  const found = statSync(path, { throwIfNoEntry: false });
  return found?.isFile() === true && found.size > 0;
}

function backUp(path: string): void {
  const file = realpathSync(path);
  let number = 1;
  while (existsSync(`${file}.${number}`)) number++;
  copyFileSync(file, `${file}.${number}`, constants.COPYFILE_EXCL);
  log("proof", `the earlier file is kept beside it, as ${quote(`${basename(file)}.${number}`)}`);
}

function save(path: string, chain: readonly Reply[]): string {
  if (chain.length === 0) return "no server signed, so nothing was saved";
  const contradicts = contradictionsIn(chain).length > 0;
  if (holdsSomething(path)) {
    if (!contradicts) return `the chain shows no contradiction, so ${quote(path)} was left as it is`;
    backUp(path);
  }
  writeFileSync(path, `${encodeProof(chain.map(({ link }) => link))}\n`);
  return `${counted(chain.length, "chained signature")} saved in ${quote(path)}, showing ${contradicts ? "a" : "no"} contradiction`;
}

export function saveReport(path: string, chain: readonly Reply[]): void {
  try {
    log("proof", save(path, chain));
  } catch (error) {
    throw unwritable(path, error, "Give --proof a path that you can write to.");
  }
}
