// The tests that each mutant must get past: those that run in one process, in virtual time.
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    env: { ROUGHTIME_SERVERS: fileURLToPath(new URL("../../test/support/nobody.json", import.meta.url)) },
    setupFiles: "test/support/setup.ts",
    include: [
      "test/clock/*.test.ts",
      "test/resource/{edge,watch}.test.ts",
      "test/resource/gate/{looking,ruling,waiting}.test.ts",
    ],
    testTimeout: 60_000,
    isolate: false,
  },
});
