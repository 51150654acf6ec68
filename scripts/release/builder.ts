// One interface to BuildKit's two clients: `docker buildx`, and `buildctl` for BuildKit alone.
import { spawnSync } from "node:child_process";
import { errorCode, Failure } from "../../src/input/failure.ts";

/** One build of the Dockerfile in the current folder. */
export interface Build {
  readonly stage: string;
  readonly platforms: readonly string[];
  /** Each is NAME=VALUE, as the labels are. */
  readonly buildArgs: readonly string[];
  readonly labels?: readonly string[];
  readonly hasProvenance?: boolean;
  readonly skipsCache?: boolean;
  /** As BuildKit spells it: `type=tar,dest=FILE`. */
  readonly output?: string;
  readonly metadataFile?: string;
}

export interface Builder {
  readonly name: string;
  readonly program: string;
  /** The arguments of a call that has a fault unless BuildKit answers. */
  readonly ping: readonly string[];
  readonly spell: (build: Build) => string[];
}

const BUILDX: Builder = {
  name: "docker buildx",
  program: "docker",
  ping: ["buildx", "inspect", "--bootstrap"],
  spell: ({ stage, platforms, buildArgs, labels = [], hasProvenance, skipsCache, output, metadataFile }) => [
    ...["buildx", "build", ".", "--pull", `--target=${stage}`, `--platform=${platforms}`],
    ...buildArgs.map((argument) => `--build-arg=${argument}`),
    ...labels.map((label) => `--label=${label}`),
    `--provenance=${hasProvenance ? "mode=max" : "false"}`,
    `--output=${output ?? "type=cacheonly"}`,
    ...(skipsCache ? ["--no-cache"] : []),
    ...(metadataFile ? [`--metadata-file=${metadataFile}`] : []),
  ],
};

const BUILDCTL: Builder = {
  name: "buildctl",
  program: "buildctl",
  ping: ["debug", "workers"],
  spell: ({ stage, platforms, buildArgs, labels = [], hasProvenance, skipsCache, output, metadataFile }) => [
    ...["build", "--frontend=dockerfile.v0", "--local=context=.", "--local=dockerfile=."],
    ...["--opt=image-resolve-mode=pull", `--opt=target=${stage}`, `--opt=platform=${platforms}`],
    ...buildArgs.map((argument) => `--opt=build-arg:${argument}`),
    ...labels.map((label) => `--opt=label:${label}`),
    ...(hasProvenance ? ["--opt=attest:provenance=mode=max"] : []),
    ...(output ? [`--output=${output}`] : []),
    ...(skipsCache ? ["--no-cache"] : []),
    ...(metadataFile ? [`--metadata-file=${metadataFile}`] : []),
  ],
};

/** Runs a builder quietly. Gives the end of what it said if it failed. */
function findFault({ program }: Builder, args: readonly string[]): string | undefined {
  const { error, status, stdout, stderr } = spawnSync(program, args, {
    encoding: "utf8",
    maxBuffer: 2 ** 26,
  });
  if (error) return errorCode(error) === "ENOENT" ? `${program} is not on the PATH` : error.message;
  if (status !== 0) return stderr.trim().split("\n").slice(-20).join("\n");
  // With Docker's engine stopped, `buildx inspect` succeeds, and has the fault as a line of its report.
  return /^Error: +(.*)/m.exec(stdout)?.[1];
}

/** Whoever sets BUILDKIT_HOST means that daemon, and no other. */
export function findBuilder(): Builder {
  const faults: string[] = [];
  for (const builder of process.env.BUILDKIT_HOST ? [BUILDCTL] : [BUILDX, BUILDCTL]) {
    const fault = findFault(builder, builder.ping);
    if (fault === undefined) return builder;
    faults.push(`  ${builder.name}: ${fault.replace(/\n+/g, " ")}`);
  }
  throw new Failure(`no builder answers.
${faults.join("\n")}
Start Docker, with its buildx plugin. Or start buildkitd, put buildctl on the PATH, and set BUILDKIT_HOST to the daemon's address.`);
}

/** Tries a tiny build, since a builder's own list of platforms leaves out the emulators that come with it. */
export function requirePlatform(builder: Builder, platform: string, buildArgs: readonly string[]): void {
  // The cache would vouch for an emulator that has since gone, as one that a container registered does at a reboot.
  const trial = { stage: "runtime", platforms: [platform], buildArgs, hasProvenance: true, skipsCache: true };
  const fault = findFault(builder, builder.spell(trial));
  if (fault === undefined) return;
  if (/exec format error/i.test(fault))
    throw new Failure(`the builder cannot run programs for ${platform}, because its machine has no emulator.
Install QEMU there (on Debian or Ubuntu: apt-get install qemu-user-static), or leave that platform out with --platform.`);
  if (/not supported for the docker driver/i.test(fault))
    throw new Failure(
      "Docker's default builder cannot push several platforms or provenance. Run: docker buildx create --use",
    );
  throw new Failure(`a trial build for ${platform} failed. Its log ends:\n${fault}`);
}

/** Whether the build succeeded. Its log goes to stderr. */
export function runBuild(builder: Builder, build: Build): boolean {
  return spawnSync(builder.program, builder.spell(build), { stdio: ["ignore", 2, 2] }).status === 0;
}
