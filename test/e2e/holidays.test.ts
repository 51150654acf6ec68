import { describe, expect, it } from "vitest";
import { scratchFolder } from "../support/cleanup.ts";
import { expectRefusal, run, step } from "../support/run.ts";
import { clockFrom, entriesOf, server } from "../support/servers.ts";

const serversAt = async (time) => ({
  roughtime_servers: entriesOf([await server({ now: clockFrom(time) })]),
});
const gate = (source) => run("out", { source, params: { gate: "fail" } }, { args: [scratchFolder()] });
const next = (source, ...flags) =>
  run("roughtime-resource", source, { args: ["next", "-", "--from", "2027-01-01", ...flags] });

// Veterans Day falls on a Sunday.
const observed = await serversAt("2040-11-12T12:00:00-05:00");
const US = { location: "America/New_York", except_holidays: "US" };

it("a gate is closed on the observed Veterans Day, unless ignore_holidays names it", async () => {
  expectRefusal(await gate({ ...US, ...observed }), "Veterans Day (substitute day) in US");
  expect((await gate({ ...US, ...observed, ignore_holidays: "veterans day" })).code).toBe(0);
});

it("a check fires on an ignored holiday, and on no other", async () => {
  const source = { ...US, ...observed, cron: "30 11 * * *" };
  expect((await step("check", { source })).output).toEqual([]);
  expect((await step("check", { source: { ...source, ignore_holidays: "2040-11-12" } })).output).toEqual([
    { time: "2040-11-12T11:30:00-05:00" },
  ]);
});

it("a misspelt holiday fails a check, a gate and next", async () => {
  const source = { ...US, ...observed, ignore_holidays: "Vetrans Day" };
  for (const outcome of [await run("check", { source }), await gate(source), await next(source)]) {
    expect(outcome.code).not.toBe(0);
    expect(outcome.stderr).toContain('The nearest is "Veterans Day".');
  }
});

it("next follows working_days", async () => {
  const { stdout } = await next({ cron: "0 9 LW * *", working_days: "Sun-Thu" }, "--count", "1", "--json");
  expect(JSON.parse(stdout)[0].times).toEqual(["2027-01-31T09:00:00Z"]);
});

it.each(["ignore_holidays", "working_days", "except_holidays", "location"])(
  "next does not guess at a variable in %s",
  async (key) => {
    const source = { ...US, cron: "0 9 LW * *", ignore_holidays: "Juneteenth", working_days: "Sun-Thu" };
    const { stdout } = await next({ ...source, [key]: "((team))" });
    expect(stdout).toContain("they depend on ((team))");
  },
);

describe.each([
  ["a check", (source) => run("check", { source })],
  ["a gate", gate],
  ["next", next],
  ["next --calendar", (source) => next(source, "--calendar", "--count", "1")],
  ["next --windows", (source) => next(source, "--windows")],
])("the log of %s", (_, start) => {
  it("gives each hint on holidays once", async () => {
    const { code, stdout, stderr } = await start({ ...observed, except_holidays: ["GB", "IN"] });
    expect(code).toBe(0);
    expect((stdout + stderr).match(/^\s*hint\b.*/gm)).toEqual([
      expect.stringContaining("GB leaves out the August bank holiday"),
      expect.stringContaining("IN is known to be incomplete"),
      expect.stringContaining("location is not set"),
    ]);
  });
});
