// The files of a release. Each has a name of its own, since a release's attachments have no folders.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { listContents } from "./contents.ts";
import type { Repository } from "./registry.ts";

const METADATA_SCRIPT = join(import.meta.dirname, "../image/metadata.js");

/** `archive` is a tar of the image's files for that platform. */
export function writePlatformFiles(folder: string, platform: string, archive: string): void {
  const arch = platform.replace("linux/", "");
  const rootfs = join(folder, `rootfs-${arch}.tgz`);
  writeFileSync(rootfs, gzipSync(readFileSync(archive)));
  const metadata = execFileSync(process.execPath, [METADATA_SCRIPT, rootfs]);
  writeFileSync(join(folder, `resource_metadata-${arch}.json`), metadata);
  writeFileSync(join(folder, `sbom-${arch}.cdx.json`), listContents(archive));
}

export function writeNpmPackage(folder: string): void {
  execFileSync("npm", ["pack", "--silent", "--pack-destination", folder], { stdio: ["ignore", "ignore", 2] });
}

/** In the format of `sha256sum --check`. */
export function writeChecksums(folder: string): void {
  const hash = (file: string): string =>
    createHash("sha256")
      .update(readFileSync(join(folder, file)))
      .digest("hex");
  const lines = readdirSync(folder)
    .sort()
    .map((file) => `${hash(file)}  ${file}\n`);
  writeFileSync(join(folder, "SHA256SUMS"), lines.join(""));
}

/** registry-image has no key for a digest, but takes one as the tag. */
export function formatResourceTypes(
  { host, name, isPlainHttp }: Repository,
  version: string,
  digest: string,
): string {
  return `resource_types:
  - name: time
    type: registry-image
    source:
      repository: ${host}/${name}
      tag: ${digest} # ${version}
${isPlainHttp ? "      insecure: true\n" : ""}`;
}
