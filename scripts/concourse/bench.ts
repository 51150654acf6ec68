// Runs many timers side by side on the cluster, at Concourse's default intervals, and reports how late each slot was.
import { loadavg } from "node:os";
import { PARTS } from "./bench-parts.ts";
import { now, observe } from "./observe.ts";

const DEFAULT_SLOTS = 40;
/** Seconds for every timer to have its first check, which Concourse starts one a second. */
const WARM_UP = 70;

const args = process.argv.slice(2);
const count = Number(args.find((arg) => !(arg in PARTS)) ?? DEFAULT_SLOTS);
const named = args.filter((arg) => arg in PARTS);
const first = Math.ceil(now() + WARM_UP);
const parts = (named.length > 0 ? [...new Set(named)] : Object.keys(PARTS)).map((name) => ({
  ...PARTS[name],
  timers: PARTS[name].timers(first, count),
}));
const end = Math.max(
  ...parts.flatMap(({ timers, coolDown }) =>
    timers.flatMap(({ slots }) => slots.map((slot) => slot + coolDown)),
  ),
);

const timers = parts.flatMap((part) => part.timers);
console.log(`Running ${timers.length} timers for ${Math.ceil((end - now()) / 60)} minutes`);
const outcomes = await observe(timers, end);
for (const { report, timers } of parts) report(outcomes.filter(({ timer }) => timers.includes(timer)));
console.log(`\nThe machine's load over the last five minutes: ${loadavg()[1].toFixed(1)}`);
