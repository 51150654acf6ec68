import fc from "fast-check";
import { expect, it } from "vitest";
import { CALENDAR } from "../../src/cli/next/calendar.ts";
import { TIMES } from "../../src/cli/next/times.ts";
import { parseSource } from "../../src/resource/source.ts";
import { fromMillis } from "../../src/time/instant.ts";
import { scratchFile } from "../support/cleanup.ts";
import { cli, expectRefusal } from "../support/run.ts";

const FROM = "2027-03-26T12:00:00Z";
const next = (yaml, ...flags) => cli("next", scratchFile(yaml), "--from", FROM, ...flags);
const jsonOf = async (yaml, ...flags) => JSON.parse((await next(yaml, "--json", ...flags)).stdout);

const GATE = `
resources:
- name: hours
  type: time
  source:
    start: 9am
    stop: 4pm
    location: Europe/Berlin
    except_holidays: DE-BE
    label: ((team))
    except:
    - {from: Fri 15:00, to: Mon 8:00, reason: weekend}
    - {from: noon, to: 2pm, reason: lunch}
    - {from: 2027-04-06 14:00, to: 2027-04-08 09:30, reason: ((why))}
    - {from: 2027-04-12, to: 2027-04-15, reason: sales}
    - {from: 2027-04-28 14:00, reason: incident}
`;

it("draws the months, with the reasons beneath", async () => {
  expect(await next(GATE, "--calendar", "--count", "2")).toMatchInlineSnapshot(`
    {
      "code": 0,
      "stderr": "",
      "stdout": "hours (Europe/Berlin)

                 March 2027                             April 2027
      Mo   Tu   We   Th   Fr   Sa   Su       Mo   Tu   We   Th   Fr   Sa   Su
       .    .    .    .    .    .    .                       1*~  2*~  3x   4x
       .    .    .    .    .    .    .        5*~  6*~  7x   8*~  9*~ 10x  11x
       .    .    .    .    .    .    .       12x  13x  14x  15x  16*~ 17x  18x
       .    .    .    .   26x  27x  28x      19*~ 20*~ 21*~ 22*~ 23*~ 24x  25x
      29x  30*~ 31*~                         26*~ 27*~ 28*~ 29x  30x

      * fires    x closed all day    ~ closed for part of the day
      every day 12:00 to 14:00          lunch
      every Fri 15:00 to Mon 08:00      weekend
      Fri 2027-03-26                    Good Friday in DE-BE
      Mon 2027-03-29                    Easter Monday in DE-BE
      Tue 2027-04-06 14:00 to Thu 2027-04-08 09:30
                                        ((why))
      Mon 2027-04-12 to Thu 2027-04-15  sales
      from Wed 2027-04-28 14:00, with no end
                                        incident

      the first run is on Tue 2027-03-30 09:00:00 +02:00
      after the marked days, it never fires: it is closed from 2027-04-28 14:00:00 +02:00 with no end (incident)
    ",
    }
  `);
});

it("lists a gate's windows, and what its puts add", async () => {
  const jobs = `- {name: nightly, type: time, source: {cron: "@daily"}}
jobs:
- name: deploy
  plan:
  - in_parallel: [{put: gate, resource: hours, params: {gate: wait, runway: 30m, except_file: policy/freezes.yml}}]
- {name: test, ensure: {put: hours, params: ((params))}}
`;
  expect(await next(GATE + jobs, "--windows", "--count", "3")).toMatchInlineSnapshot(`
    {
      "code": 0,
      "stderr": "",
      "stdout": "hours (Europe/Berlin)
      the rule is: open from 09:00 to 16:00 (7h), every day, in Europe/Berlin; closed on the holidays of DE-BE; except has 5 exceptions
      a freeze or holiday lasts until 2027-03-27 00:00:00 +01:00 (Good Friday in DE-BE)
      its first window opens in 3d19h
      Tue 2027-03-30 09:00:00 +02:00 to Tue 2027-03-30 12:00:00 +02:00  3h
      Tue 2027-03-30 14:00:00 +02:00 to Tue 2027-03-30 16:00:00 +02:00  2h
      Wed 2027-03-31 09:00:00 +02:00 to Wed 2027-03-31 12:00:00 +02:00  3h
      not taken into account: in deploy, except_file "policy/freezes.yml", which may close more. Pass it with --except-file
      not taken into account: in deploy, runway "30m", which ends each span that much sooner. Pass it with --runway
      not taken into account: in test, ((params)), which may hold except_file or runway

    nightly (UTC)
      with cron and no duration, it has no windows
    ",
    }
  `);
});

it.each([
  ["{days: Mon-Fri, interval: ((i)), align: true, catch_up: 1h}", "2027-03-27T00:00:00Z", /^$/],
  ["{stop_after: 2027-03-31}", "2027-04-01T00:00:00Z", /after these, it never opens: stop_after is/],
  ["{}", null, /^$/],
])("gives the first window of %s as JSON", async (source, close, note) => {
  const { stdout, stderr } = await next(source, "--windows", "--json");
  expect(JSON.parse(stdout)[0].windows[0]).toEqual({ open: FROM, close });
  expect(stderr).toMatch(note);
});

it("gives the calendar as JSON", async () => {
  const source = "{cron: 0 9 LW * *, except: [2027-03-01, {date: 2027-03-31, reason: move}]}";
  expect(await jsonOf(source, "--calendar", "--count", "2")).toEqual([
    {
      resource: "source",
      days: ["2027-03-30", "2027-04-30"],
      closed: [{ from: "2027-03-31T00:00:00Z", until: "2027-04-01T00:00:00Z", reason: "move" }],
    },
  ]);
});

const gated = (source) =>
  `resources: [{name: a, type: time, source: ${source}}, {name: b, type: time}]\njobs: [{plan: [{put: a, params: {gate: fail}}]}]`;

it.each([
  ["{cron: 0 9 * * *, stop_after: 2027-03-27}", [], "after these, it never fires: stop_after is 2027-03-27"],
  ["{stop_after: 2027-01-01}", [], "it never fires: stop_after is 2027-01-01"],
  [
    "{cron: 0 12 * * *, except: {from: 11am, to: 1pm}}",
    ["--calendar"],
    "it never fires: every time at which it could fire is in closed",
  ],
  [
    "{except: {from: 2027-03-01, to: 2027-03-31, reason: sales}}",
    [],
    "closed until 2027-04-01 00:00:00 UTC (sales)",
  ],
  [
    "{except: {from: 2027-03-01, reason: incident}}",
    ["--windows"],
    "it never opens: it is closed with no end",
  ],
  ["{cron: 0 0 29 2 *}", ["--calendar"], "the first run is on Tue 2028-02-29"],
  ["{except: [{from: 0:00, to: noon}, {from: noon, to: 0:00}]}", ["--calendar"], "29x  30x  31x"],
  [
    "{except_holidays: ((region))}",
    ["--windows"],
    "its windows cannot be shown, because they depend on ((region))",
  ],
  ["{except: [{date: ((day)), reason: ((why))}]}", ["--calendar"], "they depend on ((day))\n"],
  ["{stop_after: ((end))}", [], "they depend on ((end))"],
  [
    gated("{timezone: UTC}"),
    ["--windows"],
    'its gate fails every build, since source has the unknown key "timezone"',
  ],
  [gated("{days: []}"), ["--windows"], "its gate fails every build, since days: got an empty list"],
  [
    gated("{start: 9:00 +0200, stop: 4pm, location: Europe/Berlin}"),
    ["--windows"],
    "its gate fails every build, since start or stop has an offset",
  ],
])(
  "explains a view of %s, with the flags %j, that is empty, cut short or unknown",
  async (source, flags, words) => {
    expect(await next(source, ...flags)).toMatchObject({ code: 0, stdout: expect.stringContaining(words) });
  },
);

it("shows the times beside a hidden backlog, label and punctual, and asks for no backlog", async () => {
  const source = "{cron: '* * * * *', backlog: ((n)), label: ((l)), punctual: ((p))}";
  expect(await next(source, "--count", "1")).toEqual({
    code: 0,
    stderr: "",
    stdout: "source (UTC)\n  Fri 2027-03-26 12:00:00 UTC  2027-03-26 12:00:00 UTC  now\n",
  });
});

it("refuses the windows of a cron source that is alone, or is a gate", async () => {
  expectRefusal(await next("cron: 0 6 * * *", "--windows"), "no windows to be open in");
  expect(await next(gated("{cron: 0 6 * * *}"), "--windows")).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^error: a: .*no windows to be open in/),
  });
});

it.each([
  [["--windows"], "cannot be used with"],
  [["--count", "121"], "at most 120"],
])("takes --calendar with %j as wrong usage", async (flags, message) => {
  expect(await next("{}", "--calendar", ...flags)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});

it("marks exactly the days of the times that it lists", async () => {
  const rules = fc.constantFrom(
    { cron: "0 0 * * Tue,Sun" },
    { cron: "30 */5 10-20 * *" },
    { interval: "31h" },
    { interval: "25h", start: "11 PM", stop: "3 AM" },
    { interval: "7h", align: true, start: "10 PM", stop: "6 AM", days: "Sat" },
  );
  const zones = fc.constantFrom("America/Santiago", "Australia/Lord_Howe", "Africa/Cairo", "UTC");
  const excepts = fc.subarray([
    "Apr 13",
    { from: "Fri 15:00", to: "Sun 1:00" },
    { from: "23:30", to: "0:30" },
  ]);
  await fc.assert(
    fc.asyncProperty(rules, zones, excepts, async (rule, location, except) => {
      const source = parseSource({ ...rule, location, except, start_after: "2027-03-28" });
      const subject = {
        timer: { puts: [] },
        source,
        hidden: [],
        closures: [],
        start: async () => fromMillis(Date.parse(FROM)),
      };
      const { times } = (await TIMES.show(subject, 70)).json;
      const days = new Set(times.map((time) => time.slice(0, 10)).filter((day) => day < "2027-05"));
      expect((await CALENDAR.show(subject, 2)).json.days).toEqual([...days]);
    }),
    { seed: 11, numRuns: 30 },
  );
});
