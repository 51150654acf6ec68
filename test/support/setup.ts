import fc from "fast-check";
import { afterAll } from "vitest";
import { cleanUp } from "./cleanup.ts";

fc.configureGlobal({ seed: 10049 });
afterAll(cleanUp, 60_000);
