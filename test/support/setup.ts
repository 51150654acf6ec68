import fc from "fast-check";
import { afterAll } from "vitest";
import { cleanUp } from "./cleanup.ts";

fc.configureGlobal({ seed: 10049 });
// A test that wants a proxy starts its own.
for (const name of ["https_proxy", "HTTPS_PROXY", "no_proxy", "NO_PROXY"]) delete process.env[name];
afterAll(cleanUp, 60_000);
