// What docs/editing.md says of editing a timer's source.
import { describe, it } from "vitest";
import { clock, inSeconds, oneJob, scheduled, startPipeline, TRIGGER, task } from "./pipeline.ts";

const timeOfDay = (offset) => inSeconds(offset).slice(11, 16);
// Each has just come due, and does not again while the suite runs.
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

/** Edits as the manual says, and expects the last version to stay the only one, with no new build. */
async function expectQuietEdit(context, pipeline, edited) {
  const { length } = await pipeline.builds();
  await pipeline.pause();
  const { version } = (await pipeline.versions()).at(-1);
  await pipeline.set(edited);
  await pipeline.check(...Object.entries(version).flatMap(([key, value]) => ["--from", `${key}:${value}`]));
  await pipeline.unpause();

  await pipeline.check();
  await scheduled(context);
  context.expect(await pipeline.versions()).toMatchObject([{ version }]);
  context.expect(await pipeline.builds()).toHaveLength(length);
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

  it("an edit that leaves no version holds up manual builds", async (context) => {
    const { pipeline, edited } = await afterOneRun(context, WINDOW, { start: timeOfDay(3600) });
    await pipeline.set(edited);
    await pipeline.check();
    await pipeline.trigger();
    await scheduled(context);
    context.expect((await pipeline.builds()).map(({ status }) => status)).toEqual(["succeeded", "pending"]);
  });

  it.for(FIRING)("%s starts none if the last version is handed back", async ([, source, edit], context) => {
    const { pipeline, edited } = await afterOneRun(context, source, edit);
    await expectQuietEdit(context, pipeline, edited);
  });

  it("adding a resource type starts none if the last version is handed back", async (context) => {
    const { pipeline, edited } = await afterOneRun(context, { interval: "24h" }, {});
    const resource_types = [{ name: "time", type: "registry", source: { tag: "added" } }];
    await expectQuietEdit(context, pipeline, { ...edited, resource_types });
  });

  it("a stamped version starts none if it is handed back with all its keys", async (context) => {
    const plan = [
      task("echo artifact > build/app", { outputs: ["build"] }),
      { put: "clock", params: { stamp: "build/app" } },
    ];
    const withLabel = (label) => ({
      resources: [clock({ interval: "24h", label })],
      jobs: [
        { name: "job", plan: [TRIGGER] },
        { name: "stamp", plan },
      ],
    });
    const pipeline = await startPipeline(context, withLabel("first"));
    await pipeline.run("stamp");
    await pipeline.finished(1);
    context
      .expect(await pipeline.versions())
      .toMatchObject([{ version: { sha512: context.expect.any(String) } }]);
    await expectQuietEdit(context, pipeline, withLabel("edited"));
  });
});
