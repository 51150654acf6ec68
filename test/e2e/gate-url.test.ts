import { describe, expect, it } from "vitest";
import { calendarServer } from "../support/calendar-server.ts";
import { scratchFolder } from "../support/cleanup.ts";
import { expectRefusal, launchUntil, metadataOf, run, step } from "../support/run.ts";
import { clockFrom, closedServer, entriesOf, server } from "../support/servers.ts";

const FREEZE = [{ from: "2041-06-01", to: "2041-06-04", reason: "summer sales" }];
const broken = (_, response) => response.writeHead(503).end();

async function sourceWith({ url }, time = "2041-06-03T12:00:00Z") {
  const roughtime_servers = entriesOf([await server({ now: clockFrom(time) })]);
  return { start: "9:00", stop: "16:00", except_url: url, roughtime_servers };
}
const put = (source, params) => run("out", { source, params }, { args: [scratchFolder()] });

async function expectStillWaiting({ child, outcome }) {
  child.kill("SIGTERM");
  expect(await outcome).toMatchObject({ code: 143, stdout: "" });
}

describe.concurrent("a gate with except_url", () => {
  it("passes on a calendar without a freeze, and says what it read", async () => {
    const calendar = await calendarServer([]);
    const { output, stderr } = await step("out", {
      source: await sourceWith(calendar),
      params: { gate: "fail" },
    });
    expect(metadataOf(output).gate).toBe("open");
    expect(stderr).toMatch(/0 entries from .*127\.0\.0\.1/);
    expect(calendar.requests.map(({ headers }) => headers["cache-control"])).toEqual([
      expect.stringContaining("no-cache"),
    ]);
  });

  it("fails during a freeze, and in the runway before one", async () => {
    const calendar = await calendarServer(FREEZE);
    expectRefusal(
      await put(await sourceWith(calendar), { gate: "fail" }),
      /summer sales.*opens at 2041-06-05 09:00/,
    );
    calendar.serve([{ from: "2041-06-03 12:30", to: "2041-06-03 13:00", reason: "lunch" }]);
    expectRefusal(
      await put(await sourceWith(calendar), { gate: "fail", runway: "1h" }),
      /runway is 1h.*lunch/,
    );
  });

  it("fails if the calendar cannot be read", async () => {
    const source = await sourceWith(await calendarServer(broken));
    expectRefusal(await put(source, { gate: "fail" }), /the gate is closed.*freezes are unknown.*503/);
  });

  it("fails if the key has lost its value", async () => {
    const source = await sourceWith({ url: null });
    expectRefusal(await put(source, { gate: "fail" }), "except_url: got nothing");
  });

  it.each(["fail", "wait"])(
    "lets an override through gate: %s, with a warning, if it cannot be read",
    async (gate) => {
      const source = await sourceWith(await calendarServer(broken));
      const { output, stderr } = await step("out", { source, params: { gate, override: "hotfix" } });
      expect(output.version.override).toBe("hotfix");
      expect(stderr).toMatch(/warning: overridden.*freezes are unknown.*503/);
    },
  );

  it("lets an override through when the servers and the calendar are both down", async () => {
    const source = {
      except_url: (await calendarServer(broken)).url,
      roughtime_fallback: "host",
      roughtime_timeout: "1s",
      roughtime_servers: entriesOf([await closedServer()]),
    };
    const { output } = await step("out", { source, params: { gate: "wait", override: "hotfix" } });
    expect(output.version).toMatchObject({ override: "hotfix", verified: "false" });
  });

  it("is held by a freeze that is added while it waits, however short the wait", async () => {
    const calendar = await calendarServer((_, response) => {
      calendar.serve(FREEZE);
      response.end("[]");
    });
    const source = await sourceWith(calendar, "2041-06-03T08:59:57Z");
    await expectStillWaiting(await launchUntil("out", { source, params: { gate: "wait" } }, "summer sales"));
  });

  it("asks again after its wait, conditionally, and logs an unchanged calendar once", async () => {
    const calendar = await calendarServer([]);
    const source = await sourceWith(calendar, "2041-06-03T08:59:55Z");
    const { stderr } = await step("out", { source, params: { gate: "wait" } });
    expect(calendar.requests.at(-1).headers).toHaveProperty("if-none-match");
    expect(stderr.match(/0 entries/g)).toHaveLength(1);
  });

  it("tries a broken calendar again, and passes once it can be read", async () => {
    const calendar = await calendarServer(broken);
    const request = { source: await sourceWith(calendar), params: { gate: "wait" } };
    const { outcome } = await launchUntil("out", request, /the build waits.*503/);
    calendar.serve([]);
    expect(metadataOf(JSON.parse((await outcome).stdout)).gate).toBe("open");
  });

  it("keeps waiting through a freeze without an end, which can be lifted", async () => {
    const source = await sourceWith(await calendarServer([{ from: "2041-01-01", reason: "incident" }]));
    await expectStillWaiting(
      await launchUntil("out", { source, params: { gate: "wait" } }, /the build waits.*incident/),
    );
  });

  it.each([[FREEZE], [broken]])("fails at once if no edit of the calendar could open it", async (content) => {
    const source = { ...(await sourceWith(await calendarServer(content))), stop_after: "2041-01-01" };
    expectRefusal(await put(source, { gate: "wait" }), /never open.*stop_after/);
  });
});
