// `duration`, a gate's rule and hints, and a slot that lapses, through the executables.
import { describe, expect, it } from "vitest";
import { scratchFile, scratchFolder } from "../support/cleanup.ts";
import { cli, expectRefusal, run, step } from "../support/run.ts";
import { clockFrom, entriesOf, server } from "../support/servers.ts";

const sourceAt = async (time, keys) => ({
  ...keys,
  roughtime_servers: entriesOf([await server({ now: clockFrom(time) })]),
});
const gateAt = async (time, keys) =>
  run("out", { source: await sourceAt(time, keys), params: { gate: "fail" } }, { args: [scratchFolder()] });
const next = async (document, ...flags) =>
  (await cli("next", scratchFile(JSON.stringify(document)), "--from", "2027-01-04", ...flags)).stdout;

describe("duration", () => {
  const monthly = { cron: "0 22 * * Tue#2", duration: "6h" };

  it("opens a gate from each slot, for that long", async () => {
    const { code, stderr } = await gateAt("2027-01-13T03:00:00Z", monthly);
    expect([code, stderr]).toEqual([0, expect.stringContaining("open until 2027-01-13 04:00:00 UTC")]);
    expect(stderr).toMatch(/^gate +the rule is: open for 6h from each slot of "0 22 \* \* Tue#2"/m);
    expectRefusal(await gateAt("2027-01-13T04:00:00Z", monthly), "opens at 2027-02-09 22:00:00 UTC");
  });

  it.each([
    [{ cron: "@daily" }, "Add duration"],
    [{ interval: "14d", duration: "8h" }, "needs cron or align: true"],
    [{ align: true, duration: null }, "duration: got nothing"],
  ])("a gate refuses %j", async (keys, message) =>
    expectRefusal(await gateAt("2027-01-13T03:00:00Z", keys), message),
  );

  it("shows in next", async () => {
    expect(await next(monthly, "--windows")).toContain(
      "Tue 2027-01-12 22:00:00 UTC to Wed 2027-01-13 04:00:00 UTC  6h",
    );
    expect(await next(monthly, "--calendar")).toMatch(/ 12\* +13\+ +14 .*\+ a window is open/s);
    expect(JSON.parse(await next(monthly, "--calendar", "--count", "1", "--json"))).toMatchObject([
      { days: ["2027-01-12"], open: ["2027-01-12", "2027-01-13"] },
    ]);
  });

  it.each([
    [{ ...monthly, duration: "((d))" }, true],
    [{ align: true, interval: "((i))", duration: "1h" }, true],
    [{ align: true, interval: "((i))" }, false],
    [{ days: "Mon", duration: "((d))" }, false],
  ])("in %j, a variable hides the windows: %s", async (source, isHidden) =>
    expect(await next(source, "--windows")).toContain(
      isHidden ? "its windows cannot be shown" : "the rule is",
    ),
  );
});

it("a gate reads days in the offset of start", async () => {
  const source = { start: "8:00 AM +1000", stop: "4:00 PM +1000", days: "Mon-Fri" };
  expectRefusal(await gateAt("2027-01-09T08:30:00+10:00", source), "Saturday is not in days (Mon-Fri)");
  expect((await gateAt("2027-01-11T08:30:00+10:00", source)).code).toBe(0);
});

it("a gate's hints are those of next", async () => {
  const source = {
    start: "9:00",
    stop: "5:00",
    interval: "1d",
    except: { from: "2027-01-05", to: "2027-01-08 00:00" },
  };
  const { stderr } = await gateAt("2027-01-04T12:00:00Z", source);
  const told = [...stderr.matchAll(/^(?:warning|hint): ((?!this host).*)$/gm)].map(([, text]) => text);
  expect(told).toEqual(
    [/add align: true and duration/, /"5:00 PM"/, /that day is open/].map((text) =>
      expect.stringMatching(text),
    ),
  );
  const pipeline = {
    resources: [{ name: "hours", type: "time", source }],
    jobs: [{ name: "deploy", plan: [{ put: "hours", params: { gate: "wait" } }] }],
  };
  for (const flags of [[], ["--windows"], ["--calendar"]]) {
    const stdout = await next(pipeline, ...flags);
    expect(told.filter((text) => !stdout.includes(`hint: ${text}`))).toEqual([]);
  }
});

describe("a slot just before closed time", () => {
  const monthEnd = { cron: "59 23 L * *", except_holidays: "DE", location: "Europe/Berlin" };
  const check = async (previous, keys = {}) =>
    step("check", {
      source: await sourceAt("2028-01-01T00:00:10+01:00", { ...monthEnd, ...keys }),
      version: { time: previous },
    });

  it("is named by the check that finds it lapsed", async () => {
    const { output, stderr } = await check("2027-11-30T23:59:00+01:00");
    expect(output).toHaveLength(1);
    expect(stderr).toMatch(/the slot of 2027-12-31 23:59:00 \+01:00 is lost.*New Year.s Day in DE.*punctual/);
  });

  it("is not said to lapse if it fired, or was itself closed", async () => {
    expect((await check("2027-12-31T23:59:00+01:00")).stderr).not.toContain("is lost");
    expect((await check("2027-11-30T23:59:00+01:00", { except: "Dec 31" })).stderr).not.toContain("is lost");
  });

  it("is foreseen by next, unless the source is punctual or the slot earlier", async () => {
    expect(await next(monthEnd)).toMatch(
      /2027-04-30 23:59:00 \+02:00 and 2027-12-31 23:59:00 \+01:00 can be lost.*punctual: true/,
    );
    expect(await next({ ...monthEnd, punctual: true })).not.toContain("hint");
    expect(await next({ ...monthEnd, cron: "58 23 L * *" })).not.toContain("hint");
  });
});
