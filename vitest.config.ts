import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import type { ProjectConfig } from "vitest/node";

const project = (name: string, include: string, more: ProjectConfig = {}) => ({
  extends: true as const,
  test: { name, include: [`test/${include}.test.ts`], ...more },
});

/** These tests mostly wait for the cluster, so they all run at once. A lower `groupOrder` runs first. */
const onCluster = (groupOrder: number): ProjectConfig => ({
  testTimeout: 600_000,
  hookTimeout: 60_000,
  maxWorkers: 8,
  maxConcurrency: 16,
  sequence: { groupOrder },
});

export default defineConfig({
  test: {
    // No test may reach the public servers, even by mistake.
    env: { ROUGHTIME_SERVERS: fileURLToPath(new URL("test/support/nobody.json", import.meta.url)) },
    setupFiles: "test/support/setup.ts",
    testTimeout: 60_000,
    // Most of the time goes on waiting for sockets.
    maxWorkers: "100%",
    projects: [
      project("main", "**/*", {
        exclude: ["test/{concourse,interop,package}/**", "test/release/buildkit.test.ts"],
      }),
      project("interop", "interop/*"),
      project("package", "package/*"),
      // The first release builds arm64 under an emulator.
      project("release", "release/buildkit", { testTimeout: 1_200_000, hookTimeout: 2_400_000 }),
      project("concourse", "concourse/*", { ...onCluster(1), exclude: ["**/upgrade.test.ts"] }),
      project("concourse-upgrade", "concourse/upgrade", onCluster(2)),
    ],
  },
});
