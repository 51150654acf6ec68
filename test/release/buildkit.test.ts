// Real releases of a copy of the working tree, for amd64 and, under QEMU, for arm64.
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { parse } from "yaml";
import manifest from "../../package.json" with { type: "json" };
import { start, succeed } from "../../scripts/spawn.ts";
import { scratchFile, scratchFolder } from "../support/cleanup.ts";
import { freshRepository } from "../support/repository.ts";
import { ARCHES, INDEX, pull, pushStandIn, sha256, startBuildKit, startRegistry } from "./buildkit.ts";

const { version, license } = manifest;
const MAX_BYTES = 55_000_000;
const ELF_MACHINES = { amd64: 0x3e, arm64: 0xb7 };
const hasBuildx = (await start("sh", ["-c", "docker buildx version"]).outcome).code === 0;

let cwd: string;
let registry: string;
let daemon: string;
let env: NodeJS.ProcessEnv;
let bases: string[];

const release = (name, args = [], builder = { BUILDKIT_HOST: daemon }) =>
  start("npm", ["run", "--silent", "release", "--", `${registry}/${name}`, ...bases, ...args], {
    cwd,
    env: { ...env, ...builder },
  }).outcome;
const pullJson = async (path) => (await pull(registry, path)).json();
const released = (file) => join(cwd, "release", version, file);

function disableEmulator() {
  // The entry that scripts/image/emulate.sh made, in the suite's own user namespace.
  const emulator = "/proc/sys/fs/binfmt_misc/arm64";
  writeFileSync(emulator, "0");
  onTestFinished(() => writeFileSync(emulator, "1"));
}

/** Builds the arm64 worker image from a release, on an empty base, and checks the two files in it. */
async function expectArmWorker(name, buildArgs = []) {
  const [image, archive] = [scratchFolder(), scratchFolder()];
  const given = ["CONCOURSE_IMAGE=scratch", `RESOURCE_IMAGE=${registry}/${name}:${version}`, ...buildArgs];
  const args = [
    ...["--addr", daemon, "build", "--frontend=dockerfile.v0", "--local=dockerfile=examples"],
    ...["--local=context=examples", "--opt=filename=worker.Dockerfile", "--opt=platform=linux/arm64"],
    ...given.map((argument) => `--opt=build-arg:${argument}`),
    `--output=type=local,dest=${image}`,
  ];
  await succeed("buildctl", args, { cwd, env });
  const installed = (file) => join(image, "usr/local/concourse/resource-types/time", file);
  await succeed("tar", ["-xzf", installed("rootfs.tgz"), "-C", archive]);
  expect(readFileSync(join(archive, "usr/local/bin/node")).readUInt16LE(18)).toBe(ELF_MACHINES.arm64);
  expect(JSON.parse(readFileSync(installed("resource_metadata.json"))).version).toBe(
    `${version}-${sha256(readFileSync(installed("rootfs.tgz"))).slice(0, 12)}`,
  );
}

beforeAll(async () => {
  cwd = await freshRepository();
  registry = await startRegistry();
  daemon = await startBuildKit(registry);
  bases = [
    `--build-arg=BASE_IMAGE=${await pushStandIn(registry, "debian")}`,
    `--build-arg=NODE_IMAGE=${await pushStandIn(registry, "node")}`,
  ];
  // Docker's settings are the test's own, but for where the user keeps the buildx plugin.
  const plugins = join(process.env.DOCKER_CONFIG ?? join(homedir(), ".docker"), "cli-plugins");
  const config = dirname(scratchFile({ cliPluginsExtraDirs: [plugins] }, "config.json"));
  env = {
    ...process.env,
    DOCKER_CONFIG: config,
    DOCKER_HOST: `unix://${config}/no-engine`,
    BUILDKIT_HOST: "",
    GITHUB_REF_TYPE: "",
  };
});

/** Holds the registry's index to what was printed, and gives each platform's manifest. */
async function expectIndex(name, { code, stdout, stderr }, arches) {
  expect(code, stderr).toBe(0);
  const bytes = await (await pull(registry, `${name}/manifests/${version}`)).text();
  expect(parse(stdout).resource_types[0].source).toMatchObject({
    repository: `${registry}/${name}`,
    tag: `sha256:${sha256(bytes)}`,
  });
  const { mediaType, manifests } = JSON.parse(bytes);
  expect(mediaType).toBe(INDEX);
  const images = manifests.filter(({ platform }) => platform.os === "linux");
  expect(images.map(({ platform }) => platform.architecture)).toEqual(arches);

  const { stdout: commit } = await succeed("git", ["rev-parse", "HEAD"], { cwd });
  for (const { digest } of images) {
    const { config } = await pullJson(`${name}/manifests/${digest}`);
    expect((await pullJson(`${name}/blobs/${config.digest}`)).config.Labels).toMatchObject({
      "org.opencontainers.image.version": version,
      "org.opencontainers.image.licenses": license,
      "org.opencontainers.image.revision": commit.trim(),
    });
    const attestation = manifests.find(
      ({ annotations }) => annotations?.["vnd.docker.reference.digest"] === digest,
    );
    const { layers } = await pullJson(`${name}/manifests/${attestation.digest}`);
    expect((await pullJson(`${name}/blobs/${layers[0].digest}`)).predicateType).toMatch(
      /^https:\/\/slsa.dev\/provenance\//,
    );
  }
  return Promise.all(images.map(({ digest }) => pullJson(`${name}/manifests/${digest}`)));
}

describe("with BuildKit alone", () => {
  let outcome: Awaited<ReturnType<typeof release>>;
  let images: { layers: { digest: string }[] }[];
  beforeAll(async () => {
    outcome = await release("alone");
    images = await expectIndex("alone", outcome, ARCHES);
  });

  it("bundles once, and runs the three steps on each platform", () => {
    expect(outcome.stderr.match(/> tsx scripts\/build.ts/g)).toHaveLength(1);
    expect(outcome.stderr.match(/==> Building.*|ok: (check|in|out)\b/g)).toEqual(
      ARCHES.flatMap((arch) => [`==> Building and testing linux/${arch}`, "ok: check", "ok: out", "ok: in"]),
    );
  });

  it.each(ARCHES)(
    "the archive for %s holds the pushed image's files, and is within the limit",
    async (arch) => {
      const [archive, image] = [scratchFolder(), scratchFolder()];
      await succeed("tar", ["-xzf", released(`rootfs-${arch}.tgz`), "-C", archive]);
      for (const { digest } of images[ARCHES.indexOf(arch)].layers) {
        const input = new Uint8Array(await (await pull(registry, `alone/blobs/${digest}`)).arrayBuffer());
        await succeed("tar", ["-xz", "-C", image], { input });
      }
      await succeed("diff", ["--recursive", "--no-dereference", archive, image]);
      await succeed("chroot", [archive, "/opt/resource/roughtime-resource", "--version"]);
      expect(readFileSync(join(archive, "usr/local/bin/node")).readUInt16LE(18)).toBe(ELF_MACHINES[arch]);
      expect(statSync(join(archive, "tmp"))).toMatchObject({ uid: 0, mode: 0o41777 });

      const bytes = readFileSync(released(`rootfs-${arch}.tgz`));
      expect(bytes.length).toBeLessThanOrEqual(MAX_BYTES);
      expect(JSON.parse(readFileSync(released(`resource_metadata-${arch}.json`))).version).toBe(
        `${version}-${sha256(bytes).slice(0, 12)}`,
      );
    },
  );

  it.each(ARCHES)("the SBOM for %s lists Debian's packages, Node and the bundled packages", (arch) => {
    const { components } = JSON.parse(readFileSync(released(`sbom-${arch}.cdx.json`)));
    const wanted = [`deb/debian/libc6@.*arch=${arch}&.*upstream=glibc`, "generic/node@\\d+\\.", "npm/luxon@"];
    expect(components.map(({ purl }) => purl)).toEqual(
      expect.arrayContaining(wanted.map((purl) => expect.stringMatching(`^pkg:${purl}`))),
    );
  });

  it("the checksums cover every other file, and the npm package is built", async () => {
    const { stdout } = await succeed("sha256sum", ["--check", "SHA256SUMS"], { cwd: released("") });
    expect(stdout.match(/.*(?=: OK)/g).filter(Boolean)).toEqual(
      readdirSync(released(""))
        .filter((file) => file !== "SHA256SUMS")
        .sort(),
    );
    expect((await succeed("tar", ["-tzf", released(`roughtime-resource-${version}.tgz`)])).stdout).toContain(
      "package/assets/lib/check.js",
    );
  });

  it("a second release of the version is refused", async () => {
    expect(await release("alone")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("exists, with the digest"),
    });
    await expectIndex("alone", outcome, ARCHES);
  });

  it("the worker image for the other platform needs no emulator", async () => {
    disableEmulator();
    await expectArmWorker("alone");
  });
});

it("the worker image of a release that lacks the builder's platform needs BUILDPLATFORM", async () => {
  await expectIndex("narrow", await release("narrow", ["--platform=linux/arm64"]), ["arm64"]);
  await expect(expectArmWorker("narrow")).rejects.toThrow("no match for platform in manifest");
  await expectArmWorker("narrow", ["BUILDPLATFORM=linux/arm64"]);
});

it("a missing emulator is named before the long part, though an earlier trial is in the cache", async () => {
  disableEmulator();
  const { code, stderr } = await release("unemulated");
  expect(stderr).toContain("cannot run programs for linux/arm64, because its machine has no emulator");
  expect(stderr).not.toContain("==> Building");
  expect(code).toBe(1);
});

it.skipIf(!hasBuildx)("docker buildx pushes the same kind of index, also for one platform", async () => {
  await succeed("docker", ["buildx", "create", "--use", "--driver=remote", daemon], { env });
  const outcome = await release("buildx", ["--platform=linux/amd64"], {});
  expect(outcome.stderr).toContain("that docker buildx can run");
  await expectIndex("buildx", outcome, ["amd64"]);
});

it("a test that fails on arm64 alone keeps both platforms from the registry", async () => {
  writeFileSync(join(cwd, "test/image/steps.sh"), '[ "$(uname -m)" != aarch64 ]');
  expect(await release("broken")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("the tests failed for linux/arm64"),
  });
  expect((await pull(registry, `broken/manifests/${version}`)).status).toBe(404);
  expect((await pullJson("_catalog")).repositories).not.toContain("broken");
});
