import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import type { NpmPackage } from "../sbom.ts";

export interface Manifest extends NpmPackage {
  readonly description: string;
}

/** Gives nothing outside a clone, where git would describe whatever repository lies around the folder. */
function askGit(...args: string[]): string | undefined {
  if (!existsSync(".git")) return undefined;
  const { status, stdout } = spawnSync("git", args, { encoding: "utf8" });
  return status === 0 ? stdout.trim() : undefined;
}

/** The web address of the clone's origin, without the password or token that a remote may hold. */
function findSource(): string | undefined {
  const remote = askGit("remote", "get-url", "origin")?.replace(/^git@([^:/]+):/, "https://$1/");
  if (!remote?.startsWith("https://") || !URL.canParse(remote)) return undefined;
  const { origin, pathname } = new URL(remote);
  return origin + pathname.replace(/\.git$/, "");
}

/** The image's OCI labels, each as NAME=VALUE. */
export function listLabels({ name, description, version, license }: Manifest, created: string): string[] {
  const commit = askGit("rev-parse", "HEAD");
  const revision = commit && (askGit("status", "--porcelain") ? `${commit}-dirty` : commit);
  const labels = {
    title: name,
    description,
    version,
    licenses: license,
    created,
    revision,
    source: findSource(),
  };
  return Object.entries(labels).flatMap(([key, value]) =>
    value ? `org.opencontainers.image.${key}=${value}` : [],
  );
}
