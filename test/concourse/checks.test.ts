import { join } from "node:path";
import { describe, it } from "vitest";
import { fly, until } from "../../scripts/concourse/fly.ts";
import { scratchFolder } from "../support/cleanup.ts";
import { cli, serveWith } from "../support/run.ts";
import { clock, inSeconds, oneJob, seconds, startPipeline, TRIGGER } from "./pipeline.ts";

const gapsOf = (builds) =>
  builds.slice(1).map(({ input }, index) => seconds(input) - seconds(builds[index].input));

function expectNoneEarly({ expect }, builds) {
  for (const { status, log, start_time, input } of builds) {
    expect(status, log).toBe("succeeded");
    expect(start_time).toBeGreaterThanOrEqual(Math.floor(seconds(input)));
  }
}

describe.concurrent("checks", () => {
  it("check-resource gives a first version, and then nothing new", async (context) => {
    const { expect } = context;
    const pipeline = await startPipeline(context, oneJob(clock({ interval: "1h" }), { get: "clock" }));
    const before = seconds(inSeconds(0));
    expect(await pipeline.check()).toMatch(/^time .* signed by .*first-\d/m);
    const times = await pipeline.times();
    expect(times).toHaveLength(1);
    expect(seconds(times[0])).toBeGreaterThan(before - 4);
    expect(seconds(times[0])).toBeLessThan(seconds(inSeconds(4)));
    expect(await pipeline.check()).toMatch(/^next .* in (1h|5\dm)/m);
    expect(await pipeline.times()).toEqual(times);
  });

  it("check-resource --from counts from that version", async (context) => {
    const { expect } = context;
    const pipeline = await startPipeline(context, oneJob(clock({ interval: "1h" }), { get: "clock" }));
    const [recent, old] = [inSeconds(-600), "2000-01-01T00:00:00.500+00:00"];
    await pipeline.check("--from", `time:${recent}`);
    expect(await pipeline.times()).toEqual([recent]);
    await pipeline.check("--from", `time:${old}`);
    const times = await pipeline.times();
    expect(times).toEqual([recent, old, expect.any(String)]);
    expect(seconds(times[2])).toBeGreaterThan(seconds(recent) + 590);
  });

  it("an interval triggers builds, never sooner than it says", async (context) => {
    const pipeline = await startPipeline(context, oneJob(clock({ interval: "25s" }, "10s"), TRIGGER));
    const builds = await pipeline.finished(2);
    context.expect(builds.map(({ status }) => status)).toEqual(["succeeded", "succeeded"]);
    context.expect(gapsOf(builds)[0]).toBeGreaterThanOrEqual(25);
  });

  it("cron triggers builds with its slots", async (context) => {
    const source = { cron: "* * * * *", location: "Asia/Kolkata" };
    const builds = await (await startPipeline(context, oneJob(clock(source, "10s"), TRIGGER))).finished(2);
    expectNoneEarly(context, builds);
    for (const { input } of builds) context.expect(input).toMatch(/:00\+05:30$/);
    context.expect(gapsOf(builds)[0]).toBeGreaterThanOrEqual(60);
  });

  it("with punctual, one check sleeps until the slot and emits it", async (context) => {
    // Far enough off for the check to begin before it, on a busy cluster too.
    const slot = inSeconds(150).replace(/\d\dZ/, "00Z");
    const source = { cron: `${new Date(slot).getUTCMinutes()} * * * *`, punctual: "3m" };
    const pipeline = await startPipeline(context, oneJob(clock(source), TRIGGER));
    const previous = inSeconds(-60);
    context
      .expect(await pipeline.check("--from", `time:${previous}`))
      .toMatch(/this check sleeps[\s\S]*^new /m);
    context.expect(Date.now()).toBeGreaterThanOrEqual(Date.parse(slot));
    context.expect(await pipeline.times()).toEqual([previous, slot]);
  });

  it("with backlog and version: every, each slot between two checks is built", async (context) => {
    const source = { interval: "5s", align: true, backlog: 100 };
    const pipeline = await startPipeline(context, oneJob(clock(source), { ...TRIGGER, version: "every" }));
    await pipeline.check();
    const [first] = await pipeline.finished(1);
    await until(
      async () => Date.now() / 1000 - seconds(first.input),
      (age) => age > 20,
    );
    await pipeline.check();
    const builds = await pipeline.finished(4);
    expectNoneEarly(context, builds);
    context.expect(gapsOf(builds)).toEqual([5, 5, 5]);
  });

  it("an outage fails the check and starts nothing, and the timer recovers by itself", async (context) => {
    const { expect } = context;
    const [key, address] = [join(scratchFolder(), "root.key"), "10.99.0.1:5400"];
    const roughtime_servers = [
      { name: "flaky", address, public_key: (await cli("keygen", key)).stdout.trim() },
    ];
    const serve = () => serveWith(key, address);
    const server = await serve();
    const source = { interval: "1s", roughtime_servers, roughtime_timeout: "3s" };
    const pipeline = await startPipeline(context, oneJob(clock(source, "10s"), TRIGGER));
    await pipeline.finished(1);

    server.child.kill();
    await server.outcome;
    const failure = await pipeline.tryCheck();
    expect(failure.code, failure.log).toBe(1);
    expect(failure.log).toMatch(/^error: [\s\S]*flaky/m);
    const times = await pipeline.times();
    expect((await pipeline.tryCheck()).code).toBe(1);
    expect(await pipeline.times()).toEqual(times);

    await serve();
    const recovered = await until(pipeline.times, (found) => found.length > times.length);
    await until(
      async () => (await pipeline.finished((await pipeline.builds()).length)).at(-1),
      ({ input, status }) => status === "succeeded" && seconds(input) >= seconds(recovered.at(-1)),
    );
  });

  it("fly intercept finds a shell, its tools and the command", async (context) => {
    const pipeline = await startPipeline(context, oneJob(clock({ interval: "7h" }), { get: "clock" }));
    await pipeline.check();
    const script = "ls /opt/resource | grep -x check && roughtime-resource now";
    const log = await fly("intercept", "--check", `${pipeline.name}/clock`, "--", "bash", "-c", script);
    context.expect(log).toMatch(/^check$[\s\S]*first-3/m);
  });
});
