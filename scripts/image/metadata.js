// Prints the resource_metadata.json for an archive: node metadata.js rootfs.tgz
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";

const { version } = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8"));
// A worker imports the archive again only when the version changes.
const hash = createHash("sha256").update(readFileSync(process.argv[2])).digest("hex").slice(0, 12);

console.log(
  JSON.stringify({
    type: "time",
    version: `${version}-${hash}`,
    privileged: false,
    unique_version_history: true,
  }),
);
