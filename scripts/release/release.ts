// npm run release. The push comes last, so a release that fails leaves nothing behind that would refuse the next try.
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Failure } from "../../src/input/failure.ts";
import { logError } from "../../src/output/log.ts";
import { type Builder, findBuilder, requirePlatform, runBuild } from "./builder.ts";
import { formatResourceTypes, writeChecksums, writeNpmPackage, writePlatformFiles } from "./files.ts";
import { listLabels, type Manifest } from "./labels.ts";
import { type Options, parseOptions, USAGE } from "./options.ts";
import { requireNewVersion, requirePushAccess } from "./registry.ts";

const manifest: Manifest = JSON.parse(readFileSync("package.json", "utf8"));
const { version } = manifest;
const folder = join("release", version);
/** Takes the place of `folder` once the image is pushed. */
const draft = `${folder}.partial`;

const announce = (step: string): void => console.error(`==> ${step}`);

/** Finds what is missing before the long part. */
async function prepare({ repository, platforms, buildArgs }: Options): Promise<Builder> {
  const { GITHUB_REF_TYPE, GITHUB_REF_NAME: tag } = process.env;
  if (GITHUB_REF_TYPE === "tag" && tag !== `v${version}`)
    throw new Failure(
      `the tag is ${tag}, but package.json has ${version}. Tag the commit v${version}, or change the version.`,
    );

  const builder = findBuilder();
  announce(`Checking ${repository.host}, and that ${builder.name} can run ${platforms.join(" and ")}`);
  await requirePushAccess(repository);
  await requireNewVersion(repository, version);
  for (const platform of platforms) requirePlatform(builder, platform, buildArgs);
  return builder;
}

function buildAndTest(builder: Builder, { platforms, buildArgs }: Options): void {
  const archive = join(draft, "rootfs.tar");
  for (const platform of platforms) {
    announce(`Building and testing ${platform}`);
    const output = `type=tar,dest=${archive}`;
    if (!runBuild(builder, { stage: "tested", platforms: [platform], buildArgs, output }))
      throw new Failure(
        `the build or the tests failed for ${platform}, as the log above shows. Nothing was pushed.`,
      );
    writePlatformFiles(draft, platform, archive);
    rmSync(archive);
  }
}

/** Gives the digest of the index. The layers come from the cache of the builds above. */
async function push(
  builder: Builder,
  { repository, platforms, buildArgs }: Options,
  labels: string[],
): Promise<string> {
  const image = `${repository.host}/${repository.name}:${version}`;
  // Somebody else may have released it during the build.
  await requireNewVersion(repository, version);
  announce(`Pushing ${image}`);
  const output = `type=image,name=${image},push=true,oci-mediatypes=true,registry.insecure=${repository.isPlainHttp}`;
  const metadataFile = join(draft, "pushed.json");
  if (
    !runBuild(builder, {
      stage: "tested",
      platforms,
      buildArgs,
      labels,
      hasProvenance: true,
      output,
      metadataFile,
    })
  )
    throw new Failure(`the push of ${image} failed, as the log above shows. Run the same command again.
If it fails again, see that the builder can reach ${repository.host}: one in a container has its own loopback and certificate authorities.`);
  const { "containerimage.digest": digest } = JSON.parse(readFileSync(metadataFile, "utf8"));
  rmSync(metadataFile);
  return digest;
}

async function release(given: Options): Promise<void> {
  const now = new Date().toISOString();
  const options = { ...given, buildArgs: [`PACKAGES_AS_OF=${now.slice(0, 10)}`, ...given.buildArgs] };
  const labels = listLabels(manifest, now);
  const builder = await prepare(options);

  rmSync(draft, { recursive: true, force: true });
  mkdirSync(draft, { recursive: true });
  writeNpmPackage(draft);
  buildAndTest(builder, options);
  const block = formatResourceTypes(options.repository, version, await push(builder, options, labels));

  writeFileSync(join(draft, "resource_types.yml"), block);
  writeChecksums(draft);
  rmSync(folder, { recursive: true, force: true });
  renameSync(draft, folder);
  announce(`Released ${version}. Its files are in ${folder}. Paste this into a pipeline:\n`);
  process.stdout.write(block);
}

try {
  const options = parseOptions(process.argv.slice(2));
  if (options === "help") console.log(USAGE);
  else await release(options);
} catch (error) {
  logError(error);
  process.exitCode = 1;
}
