// A software bill of materials (SBOM) lists what a program or an image holds. Ours are in CycloneDX's format.

export interface Component {
  readonly type: "application" | "container" | "data" | "library" | "operating-system";
  readonly name: string;
  readonly version?: string;
  /** The package URL, by which scanners look up known flaws. */
  readonly purl?: string;
  readonly licenses?: readonly [{ readonly expression: string }];
}

export interface Sbom {
  readonly metadata: { readonly component: Component };
  readonly components: readonly Component[];
}

export interface NpmPackage {
  readonly name: string;
  readonly version: string;
  readonly license: string;
}

export function describeNpmPackage({ name, version, license }: NpmPackage): Component {
  const purl = `pkg:npm/${name.replace("@", "%40")}@${encodeURIComponent(version)}`;
  return { type: "library", name, version, purl, licenses: [{ expression: license }] };
}

export function formatSbom(subject: Component, components: readonly Component[]): string {
  const sbom: Sbom = { metadata: { component: subject }, components };
  return `${JSON.stringify({ bomFormat: "CycloneDX", specVersion: "1.5", version: 1, ...sbom }, null, 2)}\n`;
}
