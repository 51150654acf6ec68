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
  cannot know its times: they depend on ((every))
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
  expect((await next(source)).stdout).toContain("  hint: days tests today");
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
  ["source: &loop {days: *loop}", [], "nested over 64 deep"],
  ["", [], "got nothing. Give a pipeline"],
  ["platform: linux", [], "neither resources nor any key of a source"],
  ["resources: [{name: repo, type: git}]", [], 'no resource of type time. Its resources are "repo"'],
  [PIPELINE, ["--resource", "nihgtly"], 'no resource named "nihgtly"'],
])("refuses file %#", async (yaml, flags, message) => expectRefusal(await next(yaml, ...flags), message));

it.each([
  ["x: &x {interval: 1h}\nsource: {interval: 2h, <<: *x}", "interval comes before a << that also sets it"],
  [
    "resources: [{name: a, type: time}, {name: b, type: ((t)), source: {interval: 1h}}]",
    'b is left out, since its type, "((t))"',
  ],
  ["{interval: 1h, ((key)): 2}", "they depend on ((key))"],
])("says what it cannot be sure of in %j", async (yaml, warning) => {
  expect(await next(yaml, "--json")).toMatchObject({ code: 0, stderr: expect.stringContaining(warning) });
});

it.each([
  "cron: 0 6 * * *\rlocation: Asia/Tokyo\r",
  "cron: 0 6 * * *\nlocation: Asia/Tokyo\n---\n",
  "{cron: H(0-0) 6 * * *, spread: e5, location: Asia/Tokyo, Location: UTC}",
])("reads %j", async (yaml) => expect((await timesOf(yaml))[0].times[0]).toBe("2027-03-27T06:00:00+09:00"));

it("says so when it asks the default list in place of hidden servers", async () => {
  const env = { ROUGHTIME_SERVERS: scratchFile(entriesOf(await servers(1))) };
  const outcome = await run("roughtime-resource", "{roughtime_servers: ((s)), roughtime_quorum: 5}", {
    args: ["next", "-"],
    env,
  });
  expect(outcome).toMatchObject({ code: 0, stderr: expect.stringContaining("a variable hides its servers") });
});
