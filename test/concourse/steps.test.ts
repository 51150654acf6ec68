import { createHash } from "node:crypto";
import { describe, it } from "vitest";
import { fly } from "../../scripts/concourse/fly.ts";
import { clock, oneJob, seconds, skipBefore, startPipeline, TRIGGER, task } from "./pipeline.ts";

describe.concurrent("gets and puts", () => {
  it.for([
    ["through load_var", "((.:tag))", "7.0"],
    ["as a variable of the get", "((.:clock.tag))", "8.1"],
  ])("a format reaches later steps %s", async ([, variable, since], context) => {
    await skipBefore(context, since);
    const pipeline = await startPipeline(
      context,
      oneJob(
        clock({ cron: "30 6 1 1 *", location: "US/Pacific", initial_version: true }),
        { get: "clock", params: { formats: { tag: "v%m%d-%H%M-%Z" } } },
        { load_var: "tag", file: "clock/tag", reveal: true },
        task(`echo tag=${variable}`),
      ),
    );
    const { status, log } = await pipeline.run();
    context.expect(status, log).toBe("succeeded");
    context.expect(log).toMatch(/^tag=v0101-0630-PST$/m);
  });

  it("a stamp's proof verifies its file, and no other", async (context) => {
    const verify = "roughtime-resource verify clock/proof.json --file build/app-1.2";
    const pipeline = await startPipeline(
      context,
      oneJob(
        { name: "clock", type: "time" },
        task("echo artifact > build/app-1.2", { outputs: ["build"] }),
        { put: "clock", params: { stamp: "build/app-*" } },
        task(`${verify}; echo more >> build/app-1.2; ${verify} || echo refused with $?`, {
          inputs: ["build", "clock"],
        }),
      ),
    );
    const { status, log } = await pipeline.run();
    context.expect(status, log).toBe("succeeded");
    context.expect(log).toMatch(/^proven +the version existed by[\s\S]*^refused with 1$/m);
    const digests = (await pipeline.versions()).map(({ version }) => version.sha512);
    context.expect(digests).toContain(createHash("sha512").update("artifact\n").digest("hex"));
  });

  it("min_age holds the next job until the put's version is that old", async (context) => {
    const pipeline = await startPipeline(context, {
      resources: [clock({}), { name: "app", type: "time", source: { interval: "24h" } }],
      jobs: [
        { name: "job", plan: [{ get: "app" }, { put: "clock" }] },
        {
          name: "soaked",
          plan: [
            { ...TRIGGER, passed: ["job"], params: { min_age: "75s" } },
            { get: "app", passed: ["job"] },
          ],
        },
      ],
    });
    await pipeline.trigger();
    const [{ status, log, start_time, end_time }] = await pipeline.finished(1, "soaked");
    const ripe = seconds((await pipeline.times()).at(-1)) + 75;
    context.expect(status, log).toBe("succeeded");
    context.expect(start_time, "the build began too late to show a wait").toBeLessThan(ripe);
    context.expect(end_time).toBeGreaterThanOrEqual(Math.floor(ripe));
  });

  it("works as a custom type, whose history a new digest wipes", async (context) => {
    const { expect } = context;
    const type = {
      name: "time",
      type: "registry",
      source: { tag: "1" },
      defaults: { location: "Asia/Tokyo" },
    };
    const pipeline = await startPipeline(context, {
      resource_types: [type],
      ...oneJob(clock({ interval: "24h" }), TRIGGER),
    });
    await pipeline.check();
    const [first] = await pipeline.finished(1);
    expect(first.input).toMatch(/\+09:00$/);

    await fly("check-resource-type", "--resource-type", `${pipeline.name}/time`, "--from", "digest:second");
    await pipeline.check();
    const [, second] = await pipeline.finished(2);
    expect([first.status, second.status], first.log + second.log).toEqual(["succeeded", "succeeded"]);
    expect(await pipeline.times()).toEqual([second.input]);
  });
});
