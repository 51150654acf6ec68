// The pipelines of docs/gate.md, as they stand there. Only what lies outside the cluster is replaced.
import { describe, it } from "vitest";
import { parse } from "yaml";
import { fly, until, versionsOf } from "../../scripts/concourse/fly.ts";
import { startLoopbackServer } from "../../scripts/loopback.ts";
import { read } from "../docs/pages.ts";
import { calendarServer, reply } from "../support/calendar-server.ts";
import { inSeconds, scheduled, startPipeline, task } from "./pipeline.ts";

const ADDRESS = "10.99.0.1";

function blockUnder(heading, label = "") {
  const [, section] = read("docs/gate.md").split(`# ${heading}\n`);
  return parse(section.split(`\`\`\`yaml${label}\n`)[1].split("```")[0]);
}

const day = (offset) => inSeconds(offset * 86_400).slice(0, 10);
const [YEAR_END] = blockUnder("A year-end freeze", " freezes.yml");
const FROZEN_TODAY = [{ ...YEAR_END, from: day(-2), to: day(2) }];

/** Stands in for git. It never fires, and takes a version that is handed to its check as a commit. */
const REPOSITORY = { type: "time", source: { start_after: "2200-01-01" }, check_every: "never" };
const [FIRST, SECOND] = ["2020-01-01T00:00:00Z", "2020-01-02T00:00:00Z"];

/** Fails on any other commit. Concourse can lose what so short a task prints, so its status tells. */
const deployOnly = (commit) => task(`test "$(cat app/rfc3339)" = ${commit}`, { inputs: ["app"] });
const DEPLOYED = "running sh -ec test";

async function startGuide(context, heading, entries, { keys: moreKeys = {}, newest = FIRST } = {}) {
  const calendar = await calendarServer(entries, { tls: true, address: ADDRESS });
  const keys = { except_url: calendar.url, ca_certs: calendar.ca, ...moreKeys };
  const { resource_types, resources, jobs } = blockUnder(heading);
  const pipeline = await startPipeline(context, {
    resource_types: resource_types?.map(({ name }) => ({ name, type: "registry", source: {} })),
    resources: resources.map((each) =>
      each.type === "git" ? { ...each, ...REPOSITORY } : { ...each, source: { ...each.source, ...keys } },
    ),
    jobs: jobs.map((job) => ({
      ...job,
      plan: job.plan.map((step) => (step.task ? deployOnly(newest) : step)),
    })),
  });
  const commit = (time) =>
    fly("check-resource", "--resource", `${pipeline.name}/app`, "--from", `time:${time}`);
  /** The job's nth build must end so, and its log must match. Only a build that succeeds may deploy. */
  async function expectBuild(job, nth, expected, message) {
    const { status, log } = (await pipeline.finished(nth, job)).at(-1);
    context.expect(status, log).toBe(expected);
    context.expect(log).toMatch(message);
    context.expect(log.includes(DEPLOYED), log).toBe(expected === "succeeded");
  }
  return { ...pipeline, calendar, commit, expectBuild };
}

async function stoppedServer() {
  const { entry, close } = await startLoopbackServer({ host: ADDRESS });
  await close();
  return entry;
}

describe.concurrent("the guide to gates", () => {
  it("the year-end freeze stops a commit, and a build by hand deploys it afterwards", async (context) => {
    const { calendar, commit, trigger, expectBuild } = await startGuide(
      context,
      "A year-end freeze",
      FROZEN_TODAY,
    );
    await commit(FIRST);
    await expectBuild("deploy", 1, "failed", /the gate is closed: .*\(year-end freeze\)\. It opens at/);

    calendar.serve([]);
    await trigger("deploy");
    await expectBuild("deploy", 2, "succeeded", "the gate is open");
  });

  it("the two-job form deploys the newest commit when the freeze ends, and no build by hand in the next one", async (context) => {
    const guide = await startGuide(context, "The two-job form", FROZEN_TODAY, { newest: SECOND });
    const { calendar, commit, builds, expectBuild } = guide;
    await commit(FIRST);
    await until(
      () => builds("wait"),
      ([build]) => build?.status === "started",
    );
    await commit(SECOND);
    await scheduled(context);
    context.expect((await builds("wait")).map(({ status }) => status)).toEqual(["started", "pending"]);
    context.expect(await builds("deploy")).toEqual([]);

    calendar.serve([]);
    const [waited] = await guide.finished(2, "wait");
    context.expect(waited.input).toBe(FIRST);
    context.expect(waited.log).toMatch(/the build waits, because .*year-end freeze[\s\S]*the gate is open/);
    await expectBuild("deploy", 1, "succeeded", "the gate is open");

    // The deploy job's own put must not start it again.
    let count = 0;
    while (count < (await builds("deploy")).length) {
      await expectBuild("deploy", ++count, "succeeded", "the gate is open");
      context.expect(count).toBeLessThanOrEqual(2);
      await scheduled(context);
    }

    calendar.serve(FROZEN_TODAY);
    await guide.trigger("deploy");
    await expectBuild("deploy", count + 1, "failed", "year-end freeze");
  });

  it.for([
    ["in a freeze", FROZEN_TODAY, false, "year-end freeze"],
    ["while the calendar is down", reply(503), false, "its freezes are unknown"],
    ["while the servers and the calendar are down", reply(503), true, "no quorum"],
  ])(
    "%s, only the emergency job deploys, and its log names who started it",
    async ([, entries, areServersDown, cause], context) => {
      const keys = areServersDown ? { roughtime_servers: [await stoppedServer()] } : {};
      const guide = await startGuide(context, "An emergency deploy", entries, { keys });
      await guide.commit(FIRST);
      await guide.expectBuild("deploy", 1, "failed", cause);
      context.expect(await guide.builds("emergency-deploy")).toEqual([]);

      await guide.trigger("emergency-deploy");
      const told = 'overridden in a build started by "test", for the reason "emergency deploy"';
      await guide.expectBuild("emergency-deploy", 1, "succeeded", told);
      const overridden = (await versionsOf(guide.name, "freeze")).filter(({ version }) => version.override);
      context.expect(overridden).toHaveLength(1);
      context.expect(overridden[0].version.verified).toBe(areServersDown ? "false" : undefined);
      context.expect(overridden[0].metadata).toContainEqual({ name: "gate", value: "overridden" });
    },
  );
});
