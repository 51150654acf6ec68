// `next` with the calendars of `except_url` and `--except-file`, and with `--runway`.
import { describe, expect, it } from "vitest";
import { event, ics } from "../calendar/support.ts";
import { calendarServer } from "../support/calendar-server.ts";
import { scratchFile } from "../support/cleanup.ts";
import { cli, expectRefusal } from "../support/run.ts";

const next = (content, ...flags) =>
  cli("next", scratchFile(content), "--from", "2027-03-01T08:00:00Z", ...flags);
const pipeline = (source, ...params) => ({
  resources: [{ name: "hours", type: "time", source }],
  jobs: params.map((each, index) => ({ name: `job${index}`, plan: [{ put: "hours", params: each }] })),
});
const HOURS = { start: "9:00", stop: "16:00" };
const FREEZE = ics(event("SUMMARY:freeze | DTSTART:20270302 | DTEND:20270304"));

/** Each view's flags, and how to find the first three days in its JSON. */
const VIEWS = [
  ["times", [], ({ times }) => times],
  ["windows", ["--windows"], ({ windows }) => windows.map(({ open }) => open)],
  ["calendar", ["--calendar"], ({ days }) => days],
];

describe.each(VIEWS)("the view of %s", (_, flags, list) => {
  const days = ({ stdout }) =>
    list(JSON.parse(stdout)[0])
      .slice(0, 3)
      .map((time) => time.slice(8, 10))
      .join(" ");

  it("applies except_url and every --except-file, and says what it read", async () => {
    const server = await calendarServer(FREEZE);
    const files = ["2027-03-05", "date\n2027-03-06"].flatMap((text) => ["--except-file", scratchFile(text)]);
    const gate = pipeline(
      { ...HOURS, except_url: server.url },
      { gate: "wait", except_file: "policy/a.yml" },
    );
    const outcome = await next(gate, ...flags, ...files, "--json");
    expect([outcome.code, days(outcome)]).toEqual([0, "01 04 07"]);
    expect(outcome.stderr).toContain(
      `url   hours: read 1 entry from the calendar at ${server.host}; the last`,
    );
    expect(outcome.stderr.match(/^file {2}hours: read 1 entry from/gm)).toHaveLength(2);
    expect(outcome.stderr).not.toMatch(/not taken into account|takes one value/);
  });

  it("names each calendar that it leaves out, and applies the others", async () => {
    const server = await calendarServer(FREEZE);
    const source = { ...HOURS, except_url: ["https://user:pa$SECRET@127.0.0.1:1/", server.url] };
    const { code, stdout } = await next(
      pipeline(source, { gate: "wait", except_file: "policy/a.yml" }),
      ...flags,
    );
    expect(code).toBe(0);
    expect(stdout).toContain("not taken into account: except_url[0], since a variable hides it.");
    expect(stdout).toContain('not taken into account: in job0, except_file "policy/a.yml"');
    expect(stdout).not.toContain("SECRET");
    expect(days(await next(source, ...flags, "--json"))).toBe("01 04 05");
  });

  it("fails if a URL cannot be read, and shows the rest with a note", async () => {
    const server = await calendarServer("<html>Sign in</html>");
    const { code, stdout, stderr } = await next({ ...HOURS, except_url: `${server.url}?SECRET` }, ...flags);
    expect(code).toBe(1);
    expect(stdout).toContain(`not taken into account: the calendar at ${server.host}, which cannot be read`);
    expect(stderr).toMatch(/^error: .*is a web page/m);
    expect(stdout + stderr).not.toContain("SECRET");
  });
});

it("fetches over TLS whatever the year of --from, and once for timers that share a URL", async () => {
  const server = await calendarServer(["2099-01-01"], { tls: true });
  const source = { cron: "0 0 * * *", except_url: server.url, ca_certs: server.ca };
  const resources = ["a", "b"].map((name) => ({ name, type: "time", source }));
  const { stdout } = await cli(
    "next",
    scratchFile({ resources }),
    "--from",
    "2099-01-01",
    "--count",
    "1",
    "--json",
  );
  expect(JSON.parse(stdout).map(({ times }) => times[0])).toEqual(Array(2).fill("2099-01-02T00:00:00Z"));
  expect(server.requests).toHaveLength(1);
});

it("leaves except_url out, and asks nothing, if a variable hides ca_certs", async () => {
  const server = await calendarServer(FREEZE);
  const { stdout } = await next({ ...HOURS, except_url: server.url, ca_certs: ["((ca))"] });
  expect(stdout).toContain("not taken into account: except_url, since a variable hides ca_certs");
  expect(server.requests).toHaveLength(0);
});

it("names the files of puts that --except-file does not stand for", async () => {
  const given = scratchFile("[]");
  const puts = [given, "policy/other.yml"].map((except_file) => ({ gate: "fail", except_file }));
  const { stdout } = await next(pipeline(HOURS, ...puts), "--except-file", given);
  expect(stdout.match(/not taken into account.*/g)).toEqual([
    expect.stringContaining("in job1, except_file"),
  ]);
});

it("shows nothing if an --except-file cannot be read", async () => {
  expectRefusal(await next(HOURS, "--except-file", scratchFile("- { form: 2027-03-01 }")), 'field "form"');
  expectRefusal(await next(HOURS, "--except-file", "missing.yml"), 'cannot read "missing.yml"');
});

describe("--runway", () => {
  const windows = async (source, runway) =>
    JSON.parse((await next(source, "--windows", "--runway", runway, "--count", "2", "--json")).stdout)[0]
      .windows;

  it("ends each span sooner, and drops those that are too short", async () => {
    expect(await windows({ ...HOURS, except: [{ from: "10:00", to: "11:00" }] }, "1h")).toEqual([
      { open: "2027-03-01T11:00:00Z", close: "2027-03-01T15:00:00Z" },
      { open: "2027-03-02T11:00:00Z", close: "2027-03-02T15:00:00Z" },
    ]);
  });

  it("gives no end to a span that has none", async () => {
    expect(await windows({ except: "2027-03-01" }, "1h")).toEqual([
      { open: "2027-03-02T00:00:00Z", close: null },
    ]);
  });

  it("says when the window is open but too short, or always too short", async () => {
    expect((await next({ start: "7:00", stop: "9:00" }, "--windows", "--runway", "90m")).stdout).toMatch(
      /it is open, but not for the whole runway\n {2}its first window opens in 23h/,
    );
    expect((await next(HOURS, "--windows", "--runway", "8h")).stdout).toContain(
      "it never opens for the whole runway: it stays open for 7h at the most",
    );
  });

  it("stands for the puts that have that runway", async () => {
    const puts = ["60m", "2h"].map((runway) => ({ gate: "fail", runway }));
    const { stdout } = await next(pipeline(HOURS, ...puts), "--windows", "--runway", "1h");
    expect(stdout.match(/not taken into account.*/g)).toEqual([
      expect.stringContaining('in job1, runway "2h"'),
    ]);
  });

  it.each([
    [["--runway", "1h"], "Add --windows"],
    [["--windows", "--runway", "30"], "needs a unit"],
  ])("is wrong usage as %j", async (flags, message) => {
    expect(await next(HOURS, ...flags)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  });
});
