import { expect, it } from "vitest";
import { scratchFile } from "../support/cleanup.ts";
import { cli, expectRefusal, run } from "../support/run.ts";
import { clockFrom, entriesOf, servers } from "../support/servers.ts";

const next = (yaml, ...flags) =>
  cli("next", scratchFile(yaml), "--from", "2027-03-26T12:00:00Z", "--count", "2", ...flags);
const timesOf = async (yaml, ...flags) => JSON.parse((await next(yaml, "--json", ...flags)).stdout);

const PIPELINE = `
shared: &night {start: 2:30 AM, stop: 3:30 AM, align: yes}
resource_types:
- name: time
  type: registry-image
  defaults: {location: Europe/Berlin, roughtime_servers: ((servers))}
- {name: timer, type: registry-image, source: {repository: registry.example/roughtime-resource}}
resources:
- {name: repo, type: git, source: {uri: ((uri))}}
- name: nightly
  type: time
  source:
    <<: *night
    stop: 19:00
- {name: hourly, type: timer, source: {interval: 1h, start_after: 2027-04-01}}
- {name: secret, type: time, source: {interval: ((every))}}
- {name: other, type: clock, source: {cron: "@monthly"}}
`;

it("follows anchors, merge keys and defaults, and says what a variable hides", async () => {
  expect(await next(PIPELINE)).toEqual({
    code: 0,
    stderr: expect.stringMatching(/^warning: other is left out[^\n]*\n$/),
    stdout: `nightly (Europe/Berlin)
  Fri 2027-03-26 02:30:00 +01:00  2027-03-26 01:30:00 UTC  10h30m ago, caught up by the first check
  Sat 2027-03-27 02:30:00 +01:00  2027-03-27 01:30:00 UTC  in 13h30m

hourly (UTC)
  Thu 2027-04-01 00:00:00 UTC  2027-04-01 00:00:00 UTC  in 5d12h
  Thu 2027-04-01 01:00:00 UTC  2027-04-01 01:00:00 UTC  in 5d13h

secret
  its times cannot be shown, because they depend on ((every))
`,
  });
});

it("picks a resource of any type by name", async () => {
  expect(await timesOf(PIPELINE, "--resource", "other")).toEqual([
    { resource: "other", times: ["2027-04-01T00:00:00Z", "2027-05-01T00:00:00Z"] },
  ]);
});

it("reads a bare source, and gives its hints", async () => {
  const source = "start: 11 PM\r\nstop: 1 AM\r\ndays: [Friday]\r\n";
  expect((await next(source)).stdout).toContain("  hint: days applies to the day of each check");
  expect(await timesOf(source)).toEqual([
    { resource: "source", times: ["2027-03-26T23:00:00Z", "2027-04-02T00:00:00Z"] },
  ]);
});

it("shows the good timers beside a bad one, and fails", async () => {
  const { code, stdout, stderr } = await next(
    "resources: [{name: bad, type: time, source: {start: 0700, stop: 9 AM}}, {name: good, type: time}]",
  );
  expect([code, stdout, stderr]).toEqual([
    1,
    expect.stringMatching(/^good \(UTC\)/),
    expect.stringContaining("bad: start: got the number 448"),
  ]);
});

it("starts from the verified time, by the source's own servers", async () => {
  const source = {
    cron: "0 6 * * *",
    roughtime_servers: entriesOf(await servers(3, { now: clockFrom("2041-06-01T12:00:00Z") })),
  };
  const { stdout } = await cli("next", scratchFile(source), "--count", "1", "--json");
  expect(JSON.parse(stdout)[0].times).toEqual(["2041-06-02T06:00:00Z"]);
});

const bomb = Array.from(
  { length: 30 },
  (_, level) => `l${level}: &l${level} [${level ? `*l${level - 1}, *l${level - 1}` : 1}]`,
).join("\n");

it.each([
  ["cron: */5 * * * *", [], /not valid YAML.*quote values/],
  ["resources: [", [], "not valid YAML"],
  [bomb, [], "alias"],
  ["source: &loop {days: *loop}", [], '"*loop" has no finished anchor'],
  ["", [], "got nothing. Give a pipeline"],
  ["platform: linux", [], "neither resources nor any key of a source"],
  ["resources: [{name: repo, type: git}]", [], 'no resource of type time. Its resources are "repo"'],
  [PIPELINE, ["--resource", "nihgtly"], 'no resource named "nihgtly"'],
])("refuses a file with no timer that it can read, and says why (%#)", async (yaml, flags, message) =>
  expectRefusal(await next(yaml, ...flags), message),
);

it.each([
  ["interval: 1h\ndays: Mon\ninterval: 2h", /"interval" is given twice, on lines 1 and 3.*fly refuses/],
  [
    "resources: [{name: a, type: time}, {name: b, type: ((t)), source: {interval: 1h}}]",
    /b is left out, since its type, "\(\(t\)\)"/,
  ],
  ["{interval: 1h, ((key)): 2}", /they depend on \(\(key\)\)/],
])("says what it cannot be sure of: $1", async (yaml, warning) => {
  expect(await next(yaml, "--json")).toMatchObject({ code: 0, stderr: expect.stringMatching(warning) });
});

it.each([
  "cron: 0 6 * * *\rlocation: Asia/Tokyo\r",
  "cron: 0 6 * * *\nlocation: Asia/Tokyo\n---\n",
  "{cron: H(0-0) 6 * * *, spread: e5, location: Asia/Tokyo, Location: UTC}",
])("reads the same timer from the spelling %j", async (yaml) =>
  expect((await timesOf(yaml))[0].times[0]).toBe("2027-03-27T06:00:00+09:00"),
);

it("advises one merge key in place of two, which gives the same times", async () => {
  const anchors = "a: &a {interval: 1h, location: Asia/Tokyo}\nb: &b {interval: 2h}\n";
  const twice = await next(anchors + timerWith("source: {<<: *a, <<: *b}"));
  expect(twice.stderr).toContain(
    "Both count here, but fly refuses that. Write one, as <<: [*later, *earlier].",
  );
  expect(twice.stdout).toMatch(/Asia\/Tokyo[\s\S]*in 2h/);
  expect(await next(anchors + timerWith("source: {<<: [*b, *a]}"))).toEqual({ ...twice, stderr: "" });
});

it("says so when it asks the default list in place of hidden servers", async () => {
  const env = { ROUGHTIME_SERVERS: scratchFile(entriesOf(await servers(1))) };
  const outcome = await run("roughtime-resource", "{roughtime_servers: ((s)), roughtime_quorum: 5}", {
    args: ["next", "-"],
    env,
  });
  expect(outcome).toMatchObject({ code: 0, stderr: expect.stringContaining("a variable hides its servers") });
});

const timerWith = (...lines) =>
  `resources:\n- name: t\n  type: time\n${lines.map((line) => `  ${line}\n`).join("")}`;
const HOURLY = timerWith("source: {interval: 1h}");

it.each([
  [`x: &x {interval: 1h}\n${timerWith("source: {interval: 2h, <<: *x}")}`, ""],
  [timerWith("Source: {interval: 1h}"), ""],
  [`${HOURLY}# ${"long ".repeat(300_000)}`, ""],
  [`team: ops\n---\n${HOURLY}`, "number 2 is read. fly reads only the first."],
  [`${HOURLY}---\n${timerWith()}`, "number 1 is read. Give each pipeline a file of its own."],
  [`---\n${HOURLY}---\nnotes: [`, "only the first document is read"],
  [`${HOURLY}...\nnotes: [`, "only the first document is read"],
])("finds the timer however the file is laid out (%#)", async (yaml, warning) => {
  const { stdout, stderr } = await next(yaml, "--json");
  expect(JSON.parse(stdout)[0].times).toEqual(["2027-03-26T12:00:00Z", "2027-03-26T13:00:00Z"]);
  expect(stderr).toEqual(warning === "" ? "" : expect.stringContaining(warning));
});

it("refuses a pipeline of over 16 MiB", async () => {
  expectRefusal(await next(HOURLY.padEnd(16 * 2 ** 20 + 1)), "is over 16 MiB");
});

it("names the line of a slip in a long pipeline", async () => {
  const long = `${HOURLY}notes:\n${"- a\n".repeat(400_000)}- *\n`;
  expectRefusal(await next(long), /not valid YAML: .* at line 400006\./);
});

it("names a bare source once", async () => {
  expect((await next("interval: 1h\ntimezone: Asia/Tokyo")).stderr).toBe(
    'warning: source has the unknown key "timezone", which is ignored. The nearest known key is location.\n',
  );
});

it.each([
  ["check_every: 1h", "{start: 9:00, stop: 9:10}", "checks come 1h or more apart"],
  ["check_every: 24h", "{start: 9:00, stop: 17:00}", "checks come 1d or more apart"],
  ["check_every: 1h", "{interval: 10m}", "checks come 1h or more apart"],
  ["check_every: 10m", "{cron: 0 6 * * *, catch_up: 5m}", "checks come 10m or more apart"],
  ["check_every: never", "{interval: 1h}", "only when a person or a webhook"],
  ["check_every: 5m", "{start: 9:00, stop: 9:10}", undefined],
  ["check_every: 1h", "{cron: 0 6 * * *}", undefined],
  ["check_every: ((every))", "{interval: 10m}", undefined],
  [
    "days: [Monday]",
    "{interval: 1h}",
    '"days" stands beside source, where it has no effect. Indent it under source.',
  ],
  ["timezone: UTC", "{interval: 1h}", "Indent it under source, as location."],
  ["icon: clock", "{interval: 1h}", undefined],
])("with %s beside %s, hints: %s", async (key, source, hint) => {
  const { stdout } = await next(timerWith(key, `source: ${source}`));
  expect(stdout.match(/hint: .*/g) ?? []).toEqual(hint === undefined ? [] : [expect.stringContaining(hint)]);
});
