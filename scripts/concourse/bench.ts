// Runs one part's timers side by side on the cluster, at Concourse's default intervals, and reports how late each slot was.
import { loadavg } from "node:os";
import { PARTS } from "./bench-parts.ts";
import { now, observe } from "./observe.ts";

const DEFAULT_SLOTS = 40;
/** Seconds for every timer to have its first check, which Concourse starts one a second. */
const WARM_UP = 70;

const [name, count = DEFAULT_SLOTS] = process.argv.slice(2);
const part = PARTS[name];
const timers = part.timers(Math.ceil(now() + WARM_UP), Number(count));
const end = Math.max(...timers.flatMap(({ slots }) => slots)) + part.coolDown;

console.log(`Running ${timers.length} timers for ${Math.ceil((end - now()) / 60)} minutes`);
part.report(await observe(timers, end));
console.log(`\nThe machine's load over the last five minutes: ${loadavg()[1].toFixed(1)}`);
