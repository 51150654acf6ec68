import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const project = (name: string, include: string, exclude: string[] = []) => ({
  extends: true as const,
  test: { name, include: [`test/${include}/*.test.ts`], exclude },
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
      project("main", "**", ["test/interop/**", "test/package/**"]),
      project("interop", "interop"),
      project("package", "package"),
    ],
  },
});
