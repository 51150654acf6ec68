// npm run bench [-- steps | calendars | stamp | serve | crowd]. It reads /proc, so it needs Linux.
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { benchCalendars } from "./calendars.ts";
import { benchCrowd } from "./crowd.ts";
import { benchServe } from "./serve.ts";
import { benchStamp } from "./stamp.ts";
import { benchSteps } from "./steps.ts";

const PARTS = new Map(
  Object.entries({
    steps: benchSteps,
    calendars: benchCalendars,
    stamp: benchStamp,
    serve: benchServe,
    crowd: benchCrowd,
  }),
);
const scratch = mkdtempSync(join(tmpdir(), "roughtime-bench-"));

try {
  console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}`);
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : PARTS.keys()) {
    const part = PARTS.get(name);
    if (part === undefined) throw new Error(`${name} is none of ${[...PARTS.keys()].join(", ")}`);
    console.log();
    await part(scratch);
  }
} finally {
  rmSync(scratch, { recursive: true });
}
