// This restarts the worker, so it runs after the other files.
import { expect, it } from "vitest";
import { succeed } from "../../scripts/spawn.ts";
import nobody from "../support/nobody.json" with { type: "json" };
import { clock, oneJob, scheduled, startPipeline, TRIGGER } from "./pipeline.ts";

const install = (types) => succeed("scripts/concourse/worker.sh", [types]);

it("the history survives an upgrade from 1.0.0, and a rebuild that brings new keys and defaults", async (context) => {
  await install("released");
  // With its history wiped, this would fire at once. Only 1.0.0 warns of `label`, which tells the images apart.
  const timer = await startPipeline(context, oneJob(clock({ interval: "24h", label: "a" }), TRIGGER));
  const cutOff = await startPipeline(
    context,
    oneJob(clock({ roughtime_servers: nobody, roughtime_timeout: "1s" }), { get: "clock" }),
  );
  expect(await timer.check()).toMatch(/^warning: .*label/m);
  await timer.finished(1);
  const history = await timer.versions();

  await install("current");
  expect(await timer.check()).toMatch(/signed by .*first-\d/);
  expect(await timer.check()).not.toContain("warning");
  expect(await timer.versions()).toEqual(history);
  expect((await cutOff.tryCheck()).code).toBe(1);

  await install("rebuilt");
  expect(await timer.check()).toMatch(/signed by .*rotated-\d/);
  expect(await timer.versions()).toEqual(history);
  expect(await cutOff.check()).toMatch(/host's clock/);

  await scheduled(context);
  expect(await timer.builds()).toHaveLength(1);
});
