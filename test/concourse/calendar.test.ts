import { setTimeout } from "node:timers/promises";
import { describe, it } from "vitest";
import { fly, until } from "../../scripts/concourse/fly.ts";
import { calendarServer } from "../support/calendar-server.ts";
import { clock, inSeconds, oneJob, seconds, startPipeline, task } from "./pipeline.ts";

const FREEZE = [{ from: "2020-01-01", reason: "incident 7" }];
const sleepUntil = (time) => setTimeout(Math.max(0, time * 1000 - Date.now()));

/** A calendar that containers can reach, over TLS, and the keys of a source that reads it. */
async function liveCalendar() {
  const calendar = await calendarServer([], { tls: true, address: "10.99.0.1" });
  return { ...calendar, keys: { except_url: calendar.url, ca_certs: [calendar.ca] } };
}

const deployBehind = (gate, source) =>
  oneJob(clock(source), { put: "clock", params: { gate } }, task("echo deployed"));

describe.concurrent("except_url", () => {
  it("holds a waiting build, in a paused pipeline, from when a freeze is added until it is lifted", async (context) => {
    const calendar = await liveCalendar();
    const opening = inSeconds(120);
    const pipeline = await startPipeline(
      context,
      deployBehind("wait", { ...calendar.keys, start_after: opening }),
    );
    await pipeline.trigger();
    await until(async () => calendar.requests.length, Boolean);
    calendar.serve(FREEZE);
    await pipeline.pause();
    context.expect(Date.now() / 1000).toBeLessThan(seconds(opening));

    await sleepUntil(seconds(opening) + 30);
    context.expect((await pipeline.builds())[0].status).toBe("started");
    const lifted = Math.floor(Date.now() / 1000);
    calendar.serve([]);

    const [{ status, log }] = await pipeline.finished(1);
    context.expect(status, log).toBe("succeeded");
    context.expect(log).toMatch(/incident 7[\s\S]*the gate is open[\s\S]*deployed/);
    context.expect(seconds((await pipeline.times()).at(-1))).toBeGreaterThanOrEqual(lifted - 3);
  });

  it("stops the rerun of a build that deployed before the freeze", async (context) => {
    const calendar = await liveCalendar();
    const pipeline = await startPipeline(context, deployBehind("fail", calendar.keys));
    const first = await pipeline.run();
    context.expect(first.status, first.log).toBe("succeeded");

    calendar.serve(FREEZE);
    await fly("rerun-build", "--job", `${pipeline.name}/job`, "--build", first.name);
    const rerun = (await pipeline.finished(2)).find(({ name }) => name === "1.1");
    context.expect(rerun.status, rerun.log).toBe("failed");
    context.expect(rerun.log).toContain("incident 7");
    context.expect(rerun.log).not.toContain("deployed");
  });

  it("lets an edit of the calendar skip a timer's slot, and wipes no history", async (context) => {
    const calendar = await liveCalendar();
    const source = { ...calendar.keys, cron: "* * * * *", initial_version: true };
    const pipeline = await startPipeline(context, oneJob(clock(source), { get: "clock" }));
    await pipeline.check();
    const before = await pipeline.versions();
    context.expect(before).toHaveLength(1);

    const skipped = (Math.floor(Date.now() / 60_000) + 1) * 60;
    const iso = (time) => new Date(time * 1000).toISOString().replace(/\.\d+/, "");
    calendar.serve([{ from: iso(skipped - 120), to: iso(skipped + 59), reason: "incident 7" }]);
    await sleepUntil(skipped + 10);
    context.expect(await pipeline.check()).toContain("incident 7");
    const during = (await pipeline.times()).map(seconds);
    context.expect(during).not.toContain(skipped);

    await sleepUntil(skipped + 70);
    await pipeline.check();
    const after = await pipeline.versions();
    context.expect(after[0]).toEqual(before[0]);
    context.expect(seconds(after.at(-1).version.time)).toBeGreaterThanOrEqual(skipped + 60);
    context.expect(after.map(({ version }) => seconds(version.time))).not.toContain(skipped);
  });
});
