// The release command, in a small project, with scripts for builders. buildkit.test.ts runs it with the real one.
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { parse } from "yaml";
import manifest from "../../package.json" with { type: "json" };
import { start, succeed } from "../../scripts/spawn.ts";
import { scratchFolder } from "../support/cleanup.ts";
import { ROOT } from "../support/data.ts";
import { BASIC, mockRegistry } from "./registry.ts";

const { name, version, license } = manifest;
const DIGEST = `sha256:${"ab".repeat(32)}`;
const IMAGE_FILES = {
  "etc/os-release": 'VERSION_ID="13"\n',
  "usr/share/doc/node/VERSION": "v26.1.0\n",
  "var/lib/dpkg/status":
    "Package: bash\nArchitecture: amd64\nSource: bash (5.2-2)\nVersion: 5.2-2+b5\n\nPackage: tzdata\nArchitecture: all\nVersion: 1:2026b-1\n\n",
  "opt/resource/lib/bundled.cdx.json": readFileSync(join(ROOT, "assets/lib/bundled.cdx.json")),
};

/** Fails with the words in FAULT if its arguments match the pattern in FAIL_ON. `buildx inspect` prints REPORT. */
const BUILDER = `#!/bin/sh
echo "\${0##*/} $*" >> calls
case "$*" in $FAIL_ON) echo "$FAULT" >&2; exit 1 ;; esac
for argument; do
  case $argument in
    inspect) echo "$REPORT" ;;
    --output=type=tar,dest=*) tar -cf "\${argument##*=}" -C image etc opt usr var ;;
    --metadata-file=*) echo '{"containerimage.digest": "${DIGEST}"}' > "\${argument#*=}" ;;
  esac
done`;

const NO_ENGINE = {
  REPORT: "Name:   default\nDriver: \nError:  failed to connect to the docker API\n\nNodes:",
};

async function release({
  args = [],
  target,
  registry,
  builders = ["buildctl"],
  env = {},
  logins,
  before,
} = {}) {
  const cwd = scratchFolder();
  const write = (path, content) => {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), content, { mode: 0o755 });
  };
  const { host, requests, close } = await mockRegistry(registry);
  write("package.json", JSON.stringify({ name, version, license, description: "Time, signed" }));
  write("config.json", JSON.stringify(logins?.(host) ?? {}));
  write("calls", "");
  write(
    "bin/docker-credential-mock",
    `#!/bin/sh\nread -r host\n[ "$host" = ${host} ] && echo "$HELPER_SAYS"`,
  );
  for (const builder of builders) write(`bin/${builder}`, BUILDER);
  for (const [path, content] of Object.entries(IMAGE_FILES)) write(`image/${path}`, content);
  // A PATH of its own keeps the machine's builders out of reach.
  const { stdout: tools } = await succeed("sh", [
    "-c",
    "for tool in git node npm tar; do command -v $tool || :; done",
  ]);
  for (const tool of tools.trim().split("\n")) symlinkSync(tool, join(cwd, "bin", tool.split("/").at(-1)));
  await before?.({ cwd, close });

  const script = [join(ROOT, "node_modules/tsx/dist/cli.mjs"), join(ROOT, "scripts/release/release.ts")];
  const outcome = await start(process.execPath, [...script, target ?? `${host}/ci/time`, ...args], {
    cwd,
    env: {
      PATH: join(cwd, "bin"),
      HOME: cwd,
      DOCKER_CONFIG: cwd,
      npm_config_update_notifier: "false",
      ...env,
    },
  }).outcome;
  const calls = readFileSync(join(cwd, "calls"), "utf8").split("\n");
  const builds = calls.filter((call) => call.includes("target=tested"));
  const pushes = calls.filter((call) => call.includes("push=true"));
  return { ...outcome, host, requests, calls, builds, pushes, folder: join(cwd, "release", version) };
}

it.each([
  ["buildctl", ["buildctl"], {}],
  ["docker", ["docker", "buildctl"], {}],
  ["buildctl", ["docker", "buildctl"], { FAIL_ON: "buildx *" }],
  ["buildctl", ["docker", "buildctl"], NO_ENGINE],
  ["buildctl", ["docker", "buildctl"], { BUILDKIT_HOST: "unix://given" }],
])("%s tests each platform and then pushes both, given %j and %j", async (used, builders, env) => {
  const { builds, pushes, stdout, host } = await release({ builders, env });
  expect(builds.map((call) => /^(\w+) .*platform=(\S+)/.exec(call).slice(1))).toEqual([
    [used, "linux/amd64"],
    [used, "linux/arm64"],
    [used, "linux/amd64,linux/arm64"],
  ]);
  expect(pushes).toEqual([builds[2]]);
  expect(pushes[0]).toContain(`name=${host}/ci/time:${version},`);
  expect(parse(stdout).resource_types).toEqual([
    {
      name: "time",
      type: "registry-image",
      source: { repository: `${host}/ci/time`, tag: DIGEST, insecure: true },
    },
  ]);
});

it.each(["docker", "buildctl"])(
  "%s runs the trial builds, and no others, without its cache",
  async (builder) => {
    const { calls } = await release({ builders: [builder] });
    const uncached = calls.filter((call) => call.includes("--no-cache"));
    expect(uncached.map((call) => /target=(\w+)/.exec(call)[1])).toEqual(["runtime", "runtime"]);
  },
);

it("--platform narrows the builds and the files, and the SBOM lists Debian, Node and the bundled packages", async () => {
  const { builds, folder, requests } = await release({ args: ["--platform", "linux/amd64"] });
  expect(builds.join()).not.toContain("arm64");
  expect(readdirSync(folder).sort()).toEqual([
    "SHA256SUMS",
    "resource_metadata-amd64.json",
    "resource_types.yml",
    "rootfs-amd64.tgz",
    `${name}-${version}.tgz`,
    "sbom-amd64.cdx.json",
  ]);
  const { components } = JSON.parse(readFileSync(join(folder, "sbom-amd64.cdx.json"), "utf8"));
  expect(components.map(({ purl }) => purl)).toEqual(
    expect.arrayContaining([
      "pkg:deb/debian/bash@5.2-2%2Bb5?arch=amd64&distro=debian-13&upstream=bash%405.2-2",
      "pkg:deb/debian/tzdata@1%3A2026b-1?arch=all&distro=debian-13",
      "pkg:generic/node@26.1.0",
      expect.stringMatching(/^pkg:npm\/%40noble\/ed25519@\d/),
    ]),
  );
  expect(requests).toContain("DELETE /v2/ci/time/blobs/uploads/1");
});

it.each(["https://ann:secret@example.invalid/team/time.git", "git@example.invalid:team/time.git"])(
  "the labels name the origin %s without its login, and mark uncommitted changes",
  async (remote) => {
    const commit = "-c user.name=test -c user.email=test@example.invalid commit --allow-empty -m test";
    const before = async ({ cwd }) => {
      for (const args of ["init", commit, `remote add origin ${remote}`])
        await succeed("git", args.split(" "), { cwd });
    };
    const [push] = (await release({ before })).pushes;
    expect(push).toContain("image.source=https://example.invalid/team/time ");
    expect(push).toMatch(/image\.revision=[0-9a-f]{40}-dirty /);
  },
);

describe("a login is found", () => {
  const helper = (Username, Secret) => ({ HELPER_SAYS: JSON.stringify({ Username, Secret }) });
  it.each([
    ["in the file", "basic", (host) => ({ auths: { [host]: { auth: BASIC } } }), {}],
    ["under a URL", "token", (host) => ({ auths: { [`https://${host}/v2/`]: { auth: BASIC } } }), {}],
    ["as a refresh token", "token", (host) => ({ auths: { [host]: { identitytoken: "refresh" } } }), {}],
    ["in the store", "token", () => ({ credsStore: "mock" }), helper("ann", "secret")],
    [
      "by the host's helper",
      "token",
      (host) => ({ credsStore: "other", credHelpers: { [host]: "mock" } }),
      helper("<token>", "refresh"),
    ],
  ])("%s, for a registry with %s auth", async (_, auth, logins, env) => {
    expect((await release({ registry: { auth }, logins, env })).stdout).toContain(DIGEST);
  });
});

describe("the long part does not start", () => {
  const fault = (FAULT) => ({ FAIL_ON: "*target=runtime*arm64*", FAULT });
  const wrong = (host) => ({ auths: { [host]: { auth: btoa("ann:wrong") } } });
  it.each([
    [
      "with no builder",
      { builders: [] },
      /docker is not on the PATH\n.*buildctl is not on the PATH\nStart Docker/,
    ],
    [
      "with Docker's engine stopped",
      { builders: ["docker"], env: NO_ENGINE },
      /no builder answers.\n +docker buildx: failed to connect to the docker API\n.*\nStart Docker/,
    ],
    [
      "with no daemon",
      { env: { FAIL_ON: "debug *", FAULT: "no socket" } },
      /buildctl: no socket\n.*BUILDKIT_HOST/,
    ],
    [
      "with no emulator",
      { env: fault("exec /bin/sh: exec format error") },
      /linux\/arm64.*no emulator.\n.*qemu-user-static/,
    ],
    [
      "with Docker's default builder",
      { env: fault("Attestation is not supported for the docker driver.") },
      /docker buildx create --use/,
    ],
    [
      "with a base that is missing",
      { env: fault("node:99: not found") },
      /trial build for linux\/arm64 failed.*\nnode:99: not found/,
    ],
    ["with no login", { registry: { auth: "token" } }, /wants a login.*Run: docker login 127/],
    [
      "with a wrong login",
      { registry: { auth: "basic" }, logins: wrong },
      /does not let the login .* push to ci\/time/,
    ],
    [
      "with a login that may only pull",
      { registry: { upload: 403 }, logins: wrong },
      /does not let the login/,
    ],
    [
      "with a helper that is missing",
      { registry: { auth: "basic" }, logins: () => ({ credsStore: "gone" }) },
      /docker-credential-gone, which cannot be run/,
    ],
    ["with no repository", { registry: { upload: 404 } }, /status 404.*created first/],
    [
      "with no registry",
      { before: ({ close }) => close() },
      /cannot reach http:\/\/127.*ECONNREFUSED.*\n.*that the registry is running.\n$/,
    ],
    [
      "if the version exists",
      { registry: { manifest: [200] } },
      /exists, with the digest sha256:old.\n.*Raise the version/,
    ],
    ["if the version may exist", { registry: { manifest: [503] } }, /cannot tell whether .* status 503/],
    [
      "on another version's tag",
      { env: { GITHUB_REF_TYPE: "tag", GITHUB_REF_NAME: "v0.0.1" } },
      /the tag is v0.0.1, but package.json has/,
    ],
    [
      "for an unknown platform",
      { args: ["--platform=linux/amd64,arm64"] },
      /--platform has "arm64". Write linux/,
    ],
    ["for a flag that npm kept", { env: { npm_config_platform: "linux/amd64" } }, /npm kept --platform/],
    ["for an unknown flag", { args: ["--force"] }, /Unknown option '--force'\.\nUsage/],
    ["for npm's own flag --dry-run", { env: { npm_config_dry_run: "true" } }, /a release has no dry run/],
    [
      "for a name with no registry",
      { target: "team/time", builders: [] },
      /"team\/time" is not REGISTRY\/NAME/,
    ],
    [
      "for a name with an empty part",
      { target: "localhost:1/ci//time", builders: [] },
      /is not REGISTRY\/NAME/,
    ],
    [
      "for a name with no such port",
      { target: "localhost:99999/time", builders: [] },
      /is not REGISTRY\/NAME/,
    ],
    ["for a name with a tag", { target: "localhost:1/time:1", builders: [] }, /is not REGISTRY\/NAME/],
  ])("%s", async (_, scenario, message) => {
    expect(await release(scenario)).toMatchObject({
      code: 1,
      stdout: "",
      stderr: expect.stringMatching(message),
      builds: [],
    });
  });
});

describe("nothing is pushed, and an earlier release's files stay", () => {
  it.each([
    [
      "if the last platform's tests fail",
      { env: { FAIL_ON: "*target=tested*arm64*" } },
      /tests failed for linux\/arm64/,
    ],
    [
      "if the version appears during the build",
      { registry: { manifest: [404, 200] } },
      /exists, with the digest/,
    ],
  ])("%s", async (_, scenario, message) => {
    const before = ({ cwd }) => cpSync(join(cwd, "package.json"), join(cwd, "release", version, "earlier"));
    const outcome = await release({ ...scenario, before });
    expect(outcome).toMatchObject({
      code: 1,
      stdout: "",
      stderr: expect.stringMatching(message),
      pushes: [],
    });
    expect(readdirSync(outcome.folder)).toEqual(["earlier"]);
  });
});

it("a push that fails prints no block, and leaves no release", async () => {
  const outcome = await release({ env: { FAIL_ON: "*push=true*" } });
  expect(outcome).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringMatching(/Run the same command again.\n.*that the builder can reach 127/),
  });
  expect(existsSync(outcome.folder)).toBe(false);
});
