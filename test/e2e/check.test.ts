import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { hostWallTime } from "../../src/time/host.ts";
import { DAY, SECOND } from "../../src/time/instant.ts";
import { scratchFile, scratchFolder } from "../support/cleanup.ts";
import { hostClockOffBy, preloading, step } from "../support/run.ts";
import { clockFrom, clockOffBy, entriesOf, requestsTo, server, servers } from "../support/servers.ts";
import { at } from "../support/time.ts";

const listAt = async (time: string, options = {}) =>
  entriesOf(await servers(3, { now: clockFrom(time), ...options }));

describe("with the servers years away from the host", () => {
  it("emits a first version in the location's offset, and says what it did", async () => {
    const source = {
      interval: "1h",
      location: "Asia/Kolkata",
      roughtime_servers: await listAt("2041-06-01T12:00:00Z"),
    };
    const { output, stderr } = await step("check", { source });
    expect(output).toEqual([{ time: expect.stringMatching(/^2041-06-01T17:30:\d\d(\.\d*[1-9])?\+05:30$/) }]);
    expect(stderr).toMatch(
      /^time {2}2041-06-01 17:30:\d\d \+05:30, ±3(\.\d)?s, signed by s\d(, s\d)? and s\d\n/,
    );
    expect(stderr).toMatch(/^warning: this host's clock is \d+d\w* behind/m);
    expect(stderr).toMatch(/^next {2}2041-06-01 18:30:\d\d \+05:30, in (1h|59m\w*)$/m);
  });

  it.each([
    ["2011-06-01T11:30:00.500000000+00:00", 1],
    ["2011-06-01T05:59:00.123456789-05:00", 2],
  ])("echoes %s byte for byte, extra keys included", async (time, count) => {
    const version = `{"z":"last","time":"${time}","__proto__":"é"}`;
    const source = JSON.stringify({
      interval: "1h",
      roughtime_servers: await listAt("2011-06-01T12:00:00Z"),
    });
    const { stdout, output, stderr } = await step("check", `{"source":${source},"version":${version}}`);
    expect([stdout.slice(1, version.length + 1), output.length]).toEqual([version, count]);
    expect(stderr).toContain("ahead");
  });

  it("emits nothing outside the window, unless it is asked for an initial version", async () => {
    const source = { start: "9 AM", stop: "10 AM", roughtime_servers: await listAt("2041-06-01T12:00:00Z") };
    expect((await step("check", { source })).stdout).toBe("[]\n");
    expect(
      (await step("check", { source: { ...source, initial_version: true }, version: null })).output,
    ).toHaveLength(1);
  });

  it.each([-20, 20])(
    "gives the same version with the host's clock %i years off, and in any TZ",
    async (years) => {
      const source = {
        cron: "0 6 * * *",
        location: "Europe/Berlin",
        roughtime_servers: await listAt("2041-06-01T04:30:00Z"),
      };
      const env = { ...hostClockOffBy(years * 365 * 86_400_000), TZ: "Pacific/Chatham", LANG: "ar_EG.UTF-8" };
      expect((await step("check", { source }, { env })).output).toEqual([
        { time: "2041-06-01T06:00:00+02:00" },
      ]);
    },
  );

  it("waits at the edge until the servers vouch for the slot", async () => {
    const now = clockFrom("2041-06-01T05:59:59Z");
    const source = { cron: "0 6 * * *", roughtime_servers: entriesOf(await servers(3, { now })) };
    expect((await step("check", { source })).output).toEqual([{ time: "2041-06-01T06:00:00Z" }]);
    expect(now()).toBeGreaterThanOrEqual(at("2041-06-01T06:00:03Z"));
  });

  it("with punctual, sleeps until a near slot, measures afresh and fires", async () => {
    const now = clockFrom("2041-06-01T05:59:53Z");
    const list = await servers(1, { now });
    const source = { cron: "0 6 * * *", punctual: true, roughtime_servers: entriesOf(list) };
    const { output, stderr } = await step("check", { source });
    expect(output).toEqual([{ time: "2041-06-01T06:00:00Z" }]);
    expect(stderr).toMatch(
      /^next {2}2041-06-01 06:00:00 UTC, in .*; punctual, so this check sleeps for .*\ntime /m,
    );
    expect(now()).toBeGreaterThanOrEqual(at("2041-06-01T06:00:03Z"));
  });

  it("with punctual, does not wait for a turn that is further off", async () => {
    const source = {
      cron: "0 6 * * *",
      punctual: true,
      roughtime_servers: await listAt("2041-06-01T05:57:00Z"),
    };
    const { output, stderr } = await step("check", { source });
    expect([output, stderr]).toEqual([[], expect.not.stringContaining("sleeps")]);
  });

  it("emits a backlog oldest first, and says what it skipped", async () => {
    const source = {
      cron: "*/10 * * * *",
      backlog: 2,
      roughtime_servers: await listAt("2041-06-01T06:05:00Z"),
    };
    const { output, stderr } = await step("check", { source, version: { time: "2041-06-01T05:10:00Z" } });
    expect(output.map(({ time }) => time.slice(11, 16))).toEqual(["05:10", "05:50", "06:00"]);
    expect(stderr).toMatch(/^new {3}2 versions, from .*\nhint: skipped 3 slots .*raise backlog/m);
  });

  it.each([
    [
      { except: { from: "2041-06-01", to: "2041-06-03", reason: "sales" } },
      /^held {2}.*\(sales\)\nnext {2}2041-06-04 06:00/m,
    ],
    [{ except: { from: "2041-05-01", reason: "incident" } }, /^next {2}never: .*incident/m],
    [{ stop_after: "2041-05-31" }, /^next {2}never: stop_after/m],
  ])("says what holds %j", async (more, words) => {
    const source = { cron: "0 6 * * *", ...more, roughtime_servers: await listAt("2041-06-01T06:05:00Z") };
    const { output, stderr } = await step("check", { source, version: { time: "2041-05-31T06:00:00Z" } });
    expect([output.length, stderr]).toEqual([1, expect.stringMatching(words)]);
  });

  it("leaves a wait of over 30 s to the next check", async () => {
    const source = {
      cron: "0 6 * * *",
      roughtime_max_radius: "5m",
      roughtime_servers: await listAt("2041-06-01T06:00:10Z", { radius: 120n * SECOND }),
    };
    const { output, stderr } = await step("check", { source });
    expect([output, stderr]).toEqual([
      [],
      expect.stringMatching(/next {2}2041-06-01 06:00:00 UTC, at the next check\nhint: .*too uncertain/),
    ]);
  });

  it("stays quiet after a version from the future, and says how to clear it", async () => {
    const version = { time: "2050-01-01T00:00:00Z" };
    const { output, stderr } = await step("check", {
      source: { interval: "0s", roughtime_servers: await listAt("2041-06-01T12:00:30Z") },
      version,
    });
    expect(output).toEqual([version]);
    expect(stderr).toMatch(
      /in the future.*starts a build unless the job is paused.*\n {2}fly .*check-resource .*--from time:2041-06-01T12:00:\d\dZ\n/,
    );
  });

  it.each([
    ["2041-06-01 13:30", [{ time: "2041-06-01T13:30:00+02:00" }]],
    ["0001-01-01T00:00:00Z", [{ time: "2041-06-01T00:00:00+02:00" }]],
  ])("reads the typed version %s", async (time, versions) => {
    const source = {
      align: true,
      location: "Europe/Berlin",
      roughtime_servers: await listAt("2041-06-01T12:00:00Z"),
    };
    expect((await step("check", { source, version: { time } })).output).toEqual(versions);
  });
});

it.each([{}, { source: null }, { source: {}, version: {} }])(
  "checks a put-only resource, %j, by the operator's list",
  async (request) => {
    const env = { ROUGHTIME_SERVERS: scratchFile({ servers: await listAt("2041-06-01T12:00:00Z") }) };
    expect((await step("check", request, { env })).output).toEqual([
      { time: expect.stringMatching(/^2041-06-01T12:00:.*Z$/) },
    ]);
  },
);

it("names a dissenter, warns, hints and debugs on stderr alone, without control characters", async () => {
  const list = [
    await server({ name: "li\u001b[31m\nar", now: clockOffBy(2n * DAY) }),
    ...(await servers(4, { now: clockOffBy(DAY), delayMs: 500 })),
  ];
  const source = {
    start: "11:00",
    stop: "11:01",
    "\u009bdummy": 1,
    debug: "yes",
    roughtime_quorum: 4,
    roughtime_servers: entriesOf([
      ...list,
      ...(await servers(3, { now: clockOffBy(DAY), name: "t", delayMs: 500 })),
    ]),
  };
  const { stderr } = await step("check", { source });
  expect(stderr).toMatch(
    /outvoted: li\[31m ar \((1d|23h59m) ahead\) disagrees.*roughtime-resource now --servers FILE --proof report.json/,
  );
  expect(stderr).toMatch(/unknown key "dummy"/);
  expect(stderr).toMatch(/^hint: .*Add align: true/m);
  expect(stderr).toMatch(/^debug: s\d, udp 127.0.0.1:\d+: sending 1036 bytes/m);
  expect(stderr.replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
});

describe("the cached reading", () => {
  async function setUp(more = {}) {
    const clock = { offset: 0n };
    const list = await servers(3, { now: () => hostWallTime() + clock.offset });
    const env = { TMPDIR: scratchFolder() };
    const source = {
      interval: "1h",
      location: "America/New_York",
      roughtime_quorum: 3,
      roughtime_servers: entriesOf(list),
      ...more,
    };
    const check = (ageMs: number, extra = {}) =>
      step(
        "check",
        { source, version: { time: new Date(Date.now() - ageMs).toISOString() } },
        { env: { ...env, ...extra } },
      );
    return { clock, list, env, check };
  }

  it("answers an idle check with no packet, and with no code that it does not need", async () => {
    const { list, check } = await setUp();
    await check(0);
    const before = requestsTo(list);
    const spy = preloading(`
      const fs = require("node:fs"), read = fs.readFileSync;
      fs.readFileSync = (path, options) => (fs.writeSync(2, "read " + path + "\\n"), read(path, options));
      Intl.DateTimeFormat = undefined;
      process.on("exit", () => fs.writeSync(2, process.moduleLoadList.join("\\n")));`);
    const { stderr } = await check(0, spy);
    expect(requestsTo(list)).toBe(before);
    expect(stderr).toMatch(/signed by s1, s2 and s3 \(cached .* ago\)/);
    expect(stderr).toContain("lib/check.js");
    expect(stderr).not.toMatch(/lib\/(cron|servers)|NativeModule (crypto|dgram|net)$/m);
  });

  it("never gives a version by itself", async () => {
    const { clock, check } = await setUp();
    await check(0);
    clock.offset = -DAY;
    expect((await check(7_200_000)).output).toHaveLength(1);
  });

  it("is off at 0s", async () => {
    const { env, check } = await setUp({ roughtime_cache: "0s" });
    await check(0);
    expect(readdirSync(env.TMPDIR)).toEqual([]);
  });

  it("survives checks that race on it", async () => {
    const { env, check } = await setUp();
    const results = await Promise.all(
      Array.from({ length: 12 }, (_, index) => check((index % 2) * 7_200_000)),
    );
    expect(results.map(({ output }) => output.length).join("")).toBe("12".repeat(6));
    expect(readdirSync(env.TMPDIR)).toHaveLength(1);
    expect((await check(0)).stderr).toContain("cached");
  });
});
