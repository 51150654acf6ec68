// What docs/install.md says of editing a timer's source.
import { describe, it } from "vitest";
import { clock, inSeconds, oneJob, scheduled, startPipeline, TRIGGER } from "./pipeline.ts";

const timeOfDay = (offset) => inSeconds(offset).slice(11, 16);
// Each has just had its turn, and has no other while the suite runs.
const HOURLY = { cron: `${new Date(inSeconds(-120)).getUTCMinutes()} * * * *` };
const WINDOW = { start: timeOfDay(-600), stop: timeOfDay(7200) };

const FIRING = [
  ["adding location to cron", HOURLY, { location: "Asia/Tokyo" }],
  ["adding align inside a window", WINDOW, { align: true }],
  ["any edit inside a window, by stock's rule", WINDOW, { label: "edited" }],
  ["any edit of a plain interval", { interval: "24h" }, { label: "edited" }],
];
const QUIET = [
  ["an edit that keeps the slot and its offset", HOURLY, { catch_up: "30m" }],
  ["an edit outside the window", WINDOW, { start: timeOfDay(3600) }],
];

/** A timer that has run once, and its edited pipeline. */
async function afterOneRun(context, source, edit) {
  const pipeline = await startPipeline(context, oneJob(clock(source), TRIGGER));
  await pipeline.check();
  const [{ input }] = await pipeline.finished(1);
  return { pipeline, last: input, edited: oneJob(clock({ ...source, ...edit }), TRIGGER) };
}

describe.concurrent("editing a source", () => {
  it.for(FIRING)("%s starts a build", async ([, source, edit], context) => {
    const { pipeline, last, edited } = await afterOneRun(context, source, edit);
    await pipeline.set(edited);
    await pipeline.check();
    const [, { input }] = await pipeline.finished(2);
    context.expect(input).not.toBe(last);
    context.expect(await pipeline.times()).toEqual([input]);
  });

  it.for(QUIET)("%s starts none", async ([, source, edit], context) => {
    const { pipeline, edited } = await afterOneRun(context, source, edit);
    await pipeline.set(edited);
    await pipeline.check();
    await scheduled(context);
    context.expect(await pipeline.builds()).toHaveLength(1);
  });

  it.for(FIRING)("%s starts none if the last version is handed back", async ([, source, edit], context) => {
    const { pipeline, last, edited } = await afterOneRun(context, source, edit);
    await pipeline.pause();
    await pipeline.set(edited);
    await pipeline.check("--from", `time:${last}`);
    await pipeline.unpause();

    await pipeline.check();
    await scheduled(context);
    context.expect(await pipeline.times()).toEqual([last]);
    context.expect(await pipeline.builds()).toHaveLength(1);
  });
});
