import fc from "fast-check";
import { afterAll } from "vitest";
import { cleanUp } from "./cleanup.ts";

fc.configureGlobal({ seed: 10049 });
// A test that wants a proxy starts its own.
for (const name of Object.keys(process.env)) if (/^(https?|no)_proxy$/i.test(name)) delete process.env[name];
afterAll(cleanUp, 60_000);
