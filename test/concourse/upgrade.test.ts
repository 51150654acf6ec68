// This restarts the worker, so it runs after the other files.
import { expect, it } from "vitest";
import { succeed } from "../../scripts/spawn.ts";
import nobody from "../support/nobody.json" with { type: "json" };
import { clock, inSeconds, oneJob, scheduled, startPipeline, TRIGGER } from "./pipeline.ts";

/** Each set of types names its servers differently, so a check's log tells which image ran it. */
const install = (types) => succeed("scripts/concourse/worker.sh", [types]);

// With its history wiped, each of these would fire at once.
const DAILY = { interval: "24h" };
const HOURLY = { cron: `${new Date(inSeconds(-120)).getUTCMinutes()} * * * *`, location: "Asia/Tokyo" };

/** A timer that has run once, under the servers of that name. */
async function afterOneRun(context, source, servers) {
  const timer = await startPipeline(context, oneJob(clock(source), TRIGGER));
  expect(await timer.check()).toContain(`signed by ${servers}-`);
  await timer.finished(1);
  return { timer, history: await timer.versions() };
}

async function expectUndisturbed(context, timers, servers) {
  for (const { timer, history } of timers) {
    expect(await timer.check()).toContain(`signed by ${servers}-`);
    expect(await timer.versions()).toEqual(history);
  }
  await scheduled(context);
  for (const { timer } of timers) expect(await timer.builds()).toHaveLength(1);
}

it.for([
  ["1.0.0", [DAILY]],
  ["1.1.0", [DAILY, HOURLY]],
])("the history survives an upgrade from %s, and no build starts", async ([release, sources], context) => {
  await install(release);
  const timers = await Promise.all(sources.map((source) => afterOneRun(context, source, release)));
  await install("current");
  await expectUndisturbed(context, timers, "first");
});

it("the history survives a rebuild that brings new keys and defaults", async (context) => {
  await install("current");
  const daily = await afterOneRun(context, DAILY, "first");
  const cutOff = await startPipeline(
    context,
    oneJob(clock({ roughtime_servers: nobody, roughtime_timeout: "1s" }), { get: "clock" }),
  );
  expect((await cutOff.tryCheck()).code).toBe(1);

  await install("rebuilt");
  await expectUndisturbed(context, [daily], "rotated");
  expect(await cutOff.check()).toMatch(/host's clock/);
});
