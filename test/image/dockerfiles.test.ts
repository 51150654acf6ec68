import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { ROOT } from "../support/data.ts";

// BuildKit 0.12 reads a bare `ARG BUILDPLATFORM` as an empty value, and then fails with "failed to parse platform".
it.each(["Dockerfile", "examples/worker.Dockerfile"])("%s keeps the builder's own BUILDPLATFORM", (file) => {
  expect(readFileSync(join(ROOT, file), "utf8")).toMatch(/^ARG BUILDPLATFORM=\$\{BUILDPLATFORM\}$/m);
});
