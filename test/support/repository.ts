import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { succeed } from "../../scripts/spawn.ts";
import { scratchFolder } from "./cleanup.ts";
import { ROOT } from "./data.ts";

/** A repository of the working tree as it stands, with nothing built or installed. */
export async function freshRepository() {
  const cwd = scratchFolder();
  const files = await succeed("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], {
    cwd: ROOT,
  });
  for (const file of files.stdout.split("\0"))
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(cwd, file));
  for (const args of ["init", "add .", "-c user.name=test -c user.email=test@example.invalid commit -m test"])
    await succeed("git", args.split(" "), { cwd });
  return cwd;
}
