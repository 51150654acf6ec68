import { describe, it } from "vitest";
import { fly, until } from "../../scripts/concourse/fly.ts";
import { start } from "../../scripts/spawn.ts";
import { clock, inSeconds, oneJob, seconds, startPipeline, task } from "./pipeline.ts";

const day = (offset) => inSeconds(offset * 86_400).slice(0, 10);
const FREEZE = { from: day(-1), to: day(2), reason: "winter sales" };
const frozen = clock({ except: [FREEZE] });
const gate = (params, more) => ({ put: "clock", params, ...more });

describe.concurrent("the gate", () => {
  it("fails when closed, saying why and when it opens, and stops the job", async (context) => {
    const pipeline = await startPipeline(
      context,
      oneJob(frozen, gate({ gate: "fail" }), task("echo deployed")),
    );
    const { status, log } = await pipeline.run();
    context.expect(status, log).toBe("failed");
    context.expect(log).toContain("winter sales");
    context.expect(log).toContain(day(3));
    context.expect(log).not.toContain("deployed");
    context.expect(await pipeline.versions()).toEqual([]);
  });

  it("waits until it opens", async (context) => {
    const opening = inSeconds(90);
    const pipeline = await startPipeline(
      context,
      oneJob(clock({ start_after: opening }), gate({ gate: "wait" })),
    );
    const { status, log, end_time } = await pipeline.run();
    context.expect(status, log).toBe("succeeded");
    context.expect(log).toMatch(/the gate is closed: [\s\S]*the gate is open/);
    context.expect(end_time).toBeGreaterThanOrEqual(seconds(opening));
    context.expect(seconds((await pipeline.times()).at(-1))).toBeGreaterThanOrEqual(seconds(opening));
  });

  it("stops waiting at the step's timeout", async (context) => {
    const pipeline = await startPipeline(context, oneJob(frozen, gate({ gate: "wait" }, { timeout: "60s" })));
    const { status, log } = await pipeline.run();
    context.expect(status, log).toBe("failed");
    context.expect(log).toMatch(/winter sales[\s\S]*timeout exceeded/);
    context.expect(await pipeline.versions()).toEqual([]);
  });

  it("stops waiting when the build is aborted", async (context) => {
    const pipeline = await startPipeline(context, oneJob(frozen, gate({ gate: "wait" })));
    await pipeline.trigger();
    const [{ id }] = await pipeline.builds();
    const watch = start("fly", ["--target", "test", "watch", "--build", `${id}`]);
    let log = "";
    watch.child.stdout.on("data", (text) => {
      log += text;
    });
    await until(
      async () => log,
      (text) => text.includes("winter sales"),
    );
    await fly("abort-build", "--build", `${id}`);
    context.expect((await pipeline.finished(1))[0].status).toBe("aborted");
    context.expect(await pipeline.versions()).toEqual([]);
  });

  it.for([
    ["a freeze", `- ${JSON.stringify(FREEZE)}`, "failed", /the gate is closed: .*winter sales/],
    ["only a comment", "# No freezes.", "succeeded", /the gate is open/],
  ])("reads an except_file with %s from another step", async ([, text, expected, message], context) => {
    const pipeline = await startPipeline(
      context,
      oneJob(
        clock({}),
        task(`echo '${text}' > policy/freezes.yml`, { outputs: ["policy"] }),
        gate({ gate: "fail", runway: "30m", except_file: "policy/freezes.yml" }),
      ),
    );
    const { status, log } = await pipeline.run();
    context.expect(status, log).toBe(expected);
    context.expect(log).toMatch(message);
  });

  it("lets an override through, and keeps its reason in the version", async (context) => {
    const pipeline = await startPipeline(
      context,
      oneJob(frozen, gate({ gate: "fail", override: "hotfix 7" })),
    );
    const { status, log } = await pipeline.run();
    context.expect(status, log).toBe("succeeded");
    const [{ version, metadata }] = await pipeline.versions();
    context.expect(version.override).toBe("hotfix 7");
    context.expect(metadata).toContainEqual({ name: "gate", value: "overridden" });
  });
});
