// Lists what an image holds, from the records in its own files.
import { execFileSync } from "node:child_process";
import { type Component, formatSbom, type Sbom } from "../sbom.ts";

const readField = (text: string, start: string): string | undefined =>
  new RegExp(`^${start}"?([^"\n]+)`, "m").exec(text)?.[1];

function describeDebianPackage(record: string, release: string): Component {
  const [name = "", version = "", arch = "", source] = ["Package", "Version", "Architecture", "Source"].map(
    (field) => readField(record, `${field}: `),
  );
  const qualifiers = new URLSearchParams({ arch, distro: `debian-${release}` });
  // Debian files its advisories under the source package: those of libc6 under glibc.
  if (source) qualifiers.set("upstream", source.replace(/ \((.*)\)/, "@$1"));
  const purl = `pkg:deb/debian/${encodeURIComponent(name)}@${encodeURIComponent(version)}?${qualifiers}`;
  return { type: "library", name, version, purl };
}

/** The SBOM of the image whose files are in a tar archive. */
export function listContents(archive: string): string {
  const read = (path: string): string =>
    execFileSync("tar", ["-xOf", archive, path], { encoding: "utf8" }).trim();
  const release = readField(read("etc/os-release"), "VERSION_ID=") ?? "unstable";
  const node = read("usr/share/doc/node/VERSION").replace(/^v/, "");
  const { metadata, components: bundled }: Sbom = JSON.parse(read("opt/resource/lib/bundled.cdx.json"));
  const { name, version } = metadata.component;

  return formatSbom({ type: "container", name, version }, [
    { type: "operating-system", name: "debian", version: release },
    ...read("var/lib/dpkg/status")
      .split("\n\n")
      .map((record) => describeDebianPackage(record, release)),
    { type: "application", name: "node", version: node, purl: `pkg:generic/node@${node}` },
    metadata.component,
    ...bundled,
  ]);
}
