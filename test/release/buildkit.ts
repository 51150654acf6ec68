// A BuildKit daemon and a registry of the test's own, with the stand-in bases that scripts/release/test.sh exported.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { vi } from "vitest";
import { start, succeed } from "../../scripts/spawn.ts";
import { later, scratchFile, scratchFolder } from "../support/cleanup.ts";

export const ARCHES = ["amd64", "arm64"];
export const INDEX = "application/vnd.oci.image.index.v1+json";
const MANIFEST = "application/vnd.oci.image.manifest.v1+json";
const STARTING = { timeout: 120_000, interval: 200 };

export const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");

function startDaemon(command, args, env) {
  const { child, outcome } = start(command, args, { env });
  const log = { text: "" };
  child.stderr.on("data", (text) => {
    log.text += text;
  });
  later(() => {
    child.kill();
    return outcome;
  });
  return log;
}

/** Gives its host. */
export async function startRegistry() {
  const storage = { filesystem: { rootdirectory: scratchFolder() } };
  const config = scratchFile({ version: 0.1, storage, http: { addr: "127.0.0.1:0" } });
  const log = startDaemon("docker-registry", ["serve", config]);
  return vi.waitUntil(() => /listening on ([\d.:]+)/.exec(log.text)?.[1], STARTING);
}

export const pull = (registry, path) =>
  fetch(`http://${registry}/v2/${path}`, { headers: { accept: `${INDEX},${MANIFEST}` } });

/** Pushes a stand-in for both platforms under one name, as the real bases are published. Gives that name. */
export async function pushStandIn(registry, name) {
  const put = async (url, type, body) => {
    const response = await fetch(url, { method: "PUT", headers: { "content-type": type }, body });
    if (!response.ok) throw new Error(`${url}: ${await response.text()}`);
  };
  const repository = `http://${registry}/v2/${name}`;
  const manifests = [];
  for (const architecture of ARCHES) {
    const read = (path) => readFileSync(join(process.env.SCRATCH, `${name}-${architecture}`, path));
    const readBlob = ({ digest }) => read(`blobs/${digest.replace(":", "/")}`);
    const [{ mediaType, digest, size }] = JSON.parse(read("index.json")).manifests;
    const { config, layers } = JSON.parse(readBlob({ digest }));
    for (const blob of [config, ...layers]) {
      const { headers } = await fetch(`${repository}/blobs/uploads/`, { method: "POST" });
      await put(
        `${headers.get("location")}&digest=${blob.digest}`,
        "application/octet-stream",
        readBlob(blob),
      );
    }
    await put(`${repository}/manifests/${digest}`, mediaType, readBlob({ digest }));
    manifests.push({ mediaType, digest, size, platform: { os: "linux", architecture } });
  }
  await put(
    `${repository}/manifests/latest`,
    INDEX,
    JSON.stringify({ schemaVersion: 2, mediaType: INDEX, manifests }),
  );
  return `${registry}/${name}:latest`;
}

/** Gives its address. */
export async function startBuildKit(registry) {
  // The daemon's state is gigabytes, which a test's own clean-up has no time to remove. The suite's script does that.
  const folder = process.env.SCRATCH;
  const address = `unix://${folder}/socket`;
  const flags = [
    ...["--addr", address, "--root", `${folder}/state`, "--otel-socket-path", `${folder}/otel`],
    ...["--config", scratchFile(""), "--cdi-disabled", "--containerd-worker=false"],
    // Rootless, it makes no cgroups. The build's steps need the machine's network, for npm's and Debian's packages.
    ...["--oci-worker=true", "--oci-worker-rootless", "--oci-worker-net=host", "--oci-worker-gc=false"],
  ];
  // The daemon itself gets no further than loopback: its proxy is our registry, which is no proxy.
  const proxy = `http://${registry}`;
  const log = startDaemon("buildkitd", flags, {
    PATH: process.env.PATH,
    HTTP_PROXY: proxy,
    HTTPS_PROXY: proxy,
  });
  await vi
    .waitFor(() => succeed("buildctl", ["--addr", address, "debug", "workers"]), STARTING)
    .catch(() => Promise.reject(new Error(`buildkitd did not start:\n${log.text}`)));
  return address;
}
