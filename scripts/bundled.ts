// Which npm packages the bundles hold, as esbuild reports it. Their licences must travel with their code, and
// scanners cannot see into a bundle.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Metafile } from "esbuild";
import { HOLIDAY_CREDIT } from "./holiday-data.ts";
import { type Component, describeNpmPackage, formatSbom, type NpmPackage } from "./sbom.ts";

interface Bundled extends NpmPackage {
  readonly folder: string;
}

/** Others' work that a package has copied in without its licence. scripts/notices holds each licence, by name. */
const COPIED_IN: Record<string, Component> = {
  "rrule-temporal": {
    type: "library",
    name: "temporal-polyfill",
    purl: "pkg:npm/temporal-polyfill",
    licenses: [{ expression: "MIT" }],
  },
  "windows-iana": { type: "data", name: "unicode-cldr", licenses: [{ expression: "Unicode-3.0" }] },
};

const readManifest = (folder: string): NpmPackage =>
  JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));

function findBundled(metafiles: readonly (Metafile | undefined)[]): Bundled[] {
  const inputs = metafiles.flatMap((metafile) => Object.keys(metafile?.inputs ?? {}));
  const folders = inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  return [...new Set(folders)].sort().map((folder) => ({ ...readManifest(folder), folder }));
}

function formatNotice({ name, version, license, folder }: Bundled): string {
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
  if (files.length === 0 || typeof license !== "string")
    throw new Error(`${name} lacks a licence file or a license field, so it may not be bundled.`);
  const credits = [
    ...(name === "date-holidays" ? [HOLIDAY_CREDIT] : []),
    // The Mozilla Public License asks us to say where the source is.
    ...(license.includes("MPL")
      ? [`Its source is the npm package ${name}@${version}, under ${license}.`]
      : []),
  ];
  const texts = files.map((file) => readFileSync(join(folder, file), "utf8").trim());
  const copied = COPIED_IN[name]?.name;
  if (copied)
    texts.push(
      `${name} holds parts of ${copied}, under this licence:`,
      readFileSync(`scripts/notices/${copied}.txt`, "utf8").trim(),
    );
  return `${[`${name} ${version}`, ...credits, ...texts].join("\n\n")}\n`;
}

/** Writes the licences of the bundled packages, and a list of them under a name that scanners look for. */
export function recordBundled(metafiles: readonly (Metafile | undefined)[], folder: string): void {
  const bundled = findBundled(metafiles);
  const notices = bundled.map(formatNotice).join(`\n${"-".repeat(80)}\n\n`);
  writeFileSync(join(folder, "THIRD-PARTY-NOTICES.txt"), notices);
  const subject = { ...describeNpmPackage(readManifest(".")), type: "application" } as const;
  const components = bundled.flatMap((one) => [describeNpmPackage(one), COPIED_IN[one.name] ?? []].flat());
  writeFileSync(join(folder, "bundled.cdx.json"), formatSbom(subject, components));
}
