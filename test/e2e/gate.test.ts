import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { scratchFile, scratchFolder } from "../support/cleanup.ts";
import { ROOT } from "../support/data.ts";
import { expectRefusal, hostClockOffBy, launchUntil, metadataOf, run, step } from "../support/run.ts";
import { clockFrom, closedServer, entriesOf, server, udpServer } from "../support/servers.ts";
import { at } from "../support/time.ts";

const HOURS = { start: "9am", stop: "4pm", days: "Mon-Thu", location: "Europe/Berlin" };
const sourceAt = async (time, keys = HOURS) => ({
  ...keys,
  roughtime_servers: entriesOf([await server({ now: clockFrom(time) })]),
});
const open = await sourceAt("2041-06-03T12:00:00+02:00");
const closed = await sourceAt("2041-06-03T20:00:00+02:00");
const offline = {
  roughtime_fallback: "host",
  roughtime_timeout: "1s",
  roughtime_servers: entriesOf([await closedServer()]),
};

function buildWith(freezes = "") {
  const folder = scratchFolder();
  mkdirSync(join(folder, "policy"));
  writeFileSync(join(folder, "policy/freezes.yml"), freezes);
  return folder;
}
const put = (source, params, folder = buildWith()) => run("out", { source, params }, { args: [folder] });

describe("gate: fail", () => {
  it("passes when it is open, by the servers' time alone, and stamps beside it", async () => {
    const request = { source: open, params: { gate: "fail", runway: "30m", stamp: "policy/*" } };
    const { output, stderr } = await step("out", request, {
      args: [buildWith("app")],
      env: hostClockOffBy(43_200_000),
    });
    const sha512 = createHash("sha512").update("app").digest("hex");
    expect(output.version).toEqual({ time: expect.stringMatching(/^2041-06-03T12:0/), sha512 });
    expect(metadataOf(output)).toMatchObject({ gate: "open", verified: "true" });
    expect(stderr).toContain("open until 2041-06-03 16:00:00 +02:00");
  });

  it("says why it is closed, and when it opens", async () => {
    expectRefusal(
      await put(closed, { gate: "fail" }),
      /outside the window.*opens at 2041-06-04 09:00:00 \+02:00/,
    );
    expectRefusal(
      await put(open, { gate: "fail", runway: "5h" }),
      /the runway is 5h.*opens at 2041-06-04 09:00/,
    );
    const holiday = await sourceAt("2041-10-03T12:00:00+02:00", { ...HOURS, except_holidays: "DE-BE" });
    expectRefusal(
      await put(holiday, { gate: "fail" }),
      /(National|Unity|Einheit).*opens at 2041-10-07 09:00/,
    );
  });

  it("reads an offset in the window rightly where there is no location", async () => {
    const source = await sourceAt("2041-06-03T12:00:00+02:00", { start: "11:00 +0200", stop: "13:00 +0200" });
    expect((await put(source, { gate: "fail" })).stderr).toContain("open until 2041-06-03 13:00:00 +02:00");
  });

  it("never falls back to the host's clock, nor advises it", async () => {
    const outcome = await put(offline, { gate: "fail" });
    expectRefusal(outcome, "no quorum");
    expect(outcome.stderr).not.toContain("roughtime_fallback");
  });

  it("is no part of a put without it", async () => {
    const { output } = await step("out", {
      source: { ...closed, dummy: 1 },
      params: { date: "x", etag: "y" },
    });
    expect(metadataOf(output)).not.toHaveProperty("gate");
  });
});

describe.concurrent("gate: wait", () => {
  it("sleeps until the gate is open for certain", async () => {
    const source = await sourceAt("2041-06-03T08:59:59+02:00");
    const { output, stderr } = await step("out", { source, params: { gate: "wait" } });
    expect(stderr).toMatch(
      /the build waits.*opens at 2041-06-03 09:00:00 \+02:00[\s\S]*\ntime [\s\S]*is open until/,
    );
    expect(at(output.version.time)).toBeGreaterThanOrEqual(at("2041-06-03T09:00:02+02:00"));
  });

  it("rides out an outage", async () => {
    let isUp = false;
    const flaky = await udpServer(({ reply, send }) => isUp && send(reply));
    const source = { ...offline, roughtime_servers: entriesOf([flaky]) };
    const { outcome } = await launchUntil("out", { source, params: { gate: "wait" } }, "tries again in 5s");
    isUp = true;
    expect(metadataOf(JSON.parse((await outcome).stdout))).toMatchObject({ gate: "open", verified: "true" });
  });

  it("ends on an abort, with no version", async () => {
    const { child, outcome } = await launchUntil(
      "out",
      { source: closed, params: { gate: "wait" } },
      "the build waits",
    );
    child.kill("SIGTERM");
    expect(await outcome).toMatchObject({ code: 143, stdout: "" });
  });

  it("fails at once if it will never open", async () => {
    const frozen = { ...open, except: { from: "2041-01-01", reason: "incident" } };
    expectRefusal(await put(frozen, { gate: "wait" }), /never open.*incident/);
    expectRefusal(await put(open, { gate: "wait", runway: "8h" }), /never open for a runway of 8h.*7h/);
  });
});

describe("override", () => {
  it.each(["fail", "wait"])("lets a build through gate: %s, and is kept in the version", async (gate) => {
    const { output } = await step("out", { source: closed, params: { gate, override: "Störung #7\n" } });
    expect([output.version.override, metadataOf(output).gate]).toEqual(["Störung #7", "overridden"]);
    const got = await step("in", { source: closed, version: output.version });
    expect([got.output.version, metadataOf(got.output).gate]).toEqual([output.version, "overridden"]);
  });

  it("leaves no mark where the gate is open", async () => {
    const { output } = await step("out", { source: open, params: { gate: "fail", override: "hotfix" } });
    expect([output.version.override, metadataOf(output).gate]).toEqual([undefined, "open"]);
  });

  it("allows the fallback, and says so", async () => {
    const { output } = await step("out", { source: offline, params: { gate: "fail", override: "outage" } });
    expect(output.version).toMatchObject({ override: "outage", verified: "false" });
  });

  it.each([
    null,
    "",
    " \u200b\n",
    true,
    false,
    "true",
    "False",
    " no\n",
    "off",
    "y",
    "0",
    "null",
    "disabled",
    "N/A",
    "undefined",
    0,
  ])("%j is no override", async (override) =>
    expectRefusal(await put(closed, { gate: "fail", override }), "the gate is closed"),
  );

  it("of 0 does not fail an open gate", async () => {
    const { output } = await step("out", { source: open, params: { gate: "fail", override: 0 } });
    expect(metadataOf(output).gate).toBe("open");
  });

  it("that is only a placeholder overrides nothing, and gets a warning", async () => {
    const outcome = await put(closed, { gate: "fail", override: "((reason))" });
    expectRefusal(
      outcome,
      /warning: params.override is "\(\(reason\)\)".*overrides nothing[\s\S]*gate is closed/,
    );
  });

  it("that is only a placeholder does not allow the fallback", async () => {
    expectRefusal(await put(offline, { gate: "fail", override: "$REASON" }), "no quorum");
  });

  it("is logged with who started the build", async () => {
    const request = { source: closed, params: { gate: "fail", override: "hotfix" } };
    const { stderr } = await step("out", request, { env: { BUILD_CREATED_BY: "on-call" } });
    expect(stderr).toContain('overridden in a build started by "on-call", for the reason "hotfix"');
  });

  it("keeps waiting without a quorum, and names the way out at once", async () => {
    const request = {
      source: { ...offline, roughtime_fallback: "fail" },
      params: { gate: "wait", override: "hotfix" },
    };
    const { child, outcome } = await launchUntil("out", request, /again in 5s.*roughtime_fallback: host/);
    child.kill("SIGTERM");
    expect(await outcome).toMatchObject({ code: 143, stdout: "" });
  });
});

describe("except_file", () => {
  const params = { gate: "fail", except_file: "policy/*.yml" };
  const list = "# Frozen\n- { from: 2041-06-01, to: 2041-06-04, reason: Zählung }\n";

  it.each([
    ["YAML", list],
    ["JSON", '[{"from": "2041-06-01", "to": "2041-06-04", "reason": "Zählung"}]'],
    ["CSV", "from;to;reason\n2041-06-01;2041-06-04;Zählung\n"],
    ["UTF-16 and CRLF", Buffer.from(`\ufeff${list.replaceAll("\n", "\r\n")}`, "utf16le")],
    ["Latin-1 and CR", Buffer.from(list.replaceAll("\n", "\r"), "latin1")],
  ])("closes the gate, in %s, together with the source's except", async (_, content) => {
    const outcome = await put({ ...open, except: "2041-06-05" }, params, buildWith(content));
    expectRefusal(outcome, /Zählung.*opens at 2041-06-06 09:00/);
  });

  it.each([
    "",
    "# none\n",
    "[]",
    "- 2041-06-04",
    "- date: 2041-06-04\n  reason: move - 2041-06-03",
    "- date: 2041-06-04\n  reason: |\n    - racks\n    - cables",
  ])("leaves it open with %j", async (content) => {
    expect((await put(open, params, buildWith(content))).code).toBe(0);
  });

  it.each([
    ["- 2041-06-04\n- { form: 2041-06-03 }", '"policy/freezes.yml"[1] has the unknown field "form"'],
    ["- 2041-06-04\n---\n- 2041-06-03", "2 YAML documents"],
    [
      "- date: 2041-06-01\n  reason: move\n    - 2041-06-03",
      '"- 2041-06-03" is read as a part of the line above it',
    ],
    ["- 2041-06-04\n-\n", '"policy/freezes.yml"[1]'],
  ])("is refused as %j", async (content, message) => {
    expectRefusal(await put(open, params, buildWith(content)), message);
  });

  it.each([
    ["is not YAML", () => buildWith("- [")],
    ["has a bad entry", () => buildWith("- 2041-13-45")],
    ["is missing", scratchFolder],
  ])("that %s does not stop an override, which gets a warning", async (_, folder) => {
    const request = { source: open, params: { ...params, override: "hotfix" } };
    const { output, stderr } = await step("out", request, { args: [folder()] });
    expect(output.version.override).toBe("hotfix");
    expect(stderr).toMatch(/warning: overridden.*freezes are unknown.*policy/);
  });

  it.each(["*/freezes.yml", "rules/freezes.yml"])(
    "at %s, which mounts nothing, names inputs",
    async (path) => {
      expectRefusal(
        await put(open, { gate: "fail", except_file: path }, scratchFolder()),
        "add inputs: [INPUT]",
      );
    },
  );

  it("must be there, and in the build's folder", async () => {
    expectRefusal(
      await put(open, { gate: "fail", except_file: "policy/other.yml" }),
      /params.except_file.*No file.*inside the input "policy"\.$/m,
    );
    const folder = scratchFolder();
    symlinkSync(scratchFile("[]"), join(folder, "link.yml"));
    expectRefusal(
      await put(open, { gate: "fail", except_file: "link.yml" }, folder),
      "out of the build's folder",
    );
  });

  it("loads the YAML parser only for a file that needs it", () => {
    const hasParser = (name) =>
      readFileSync(join(ROOT, "assets/lib", name), "utf8").includes("YAML documents");
    expect(["out.js", "hold.js", "except-file.js", "yaml-form.js"].filter(hasParser)).toEqual([
      "yaml-form.js",
    ]);
  });
});

describe("a mistake never opens the gate", () => {
  it.each([
    [{ gate: null }, "params.gate: got nothing"],
    [{ gate: "" }, 'Write "wait" or "fail"'],
    [{ gate: false }, 'Write "wait" or "fail"'],
    [{ gate: "fail", Gate: null }, "in two spellings"],
    [{ gate: "fail", runwya: "1h" }, "Did you mean runway?"],
    [{ gate: "fail", except_holidays: "US" }, "Move it to source."],
    [{ gate: "fail", other: null }, 'unknown key "other"'],
    [{ gate: "fail", runway: "-1h" }, "zero or more"],
    [{ gate: "fail", runway: null }, "params.runway: got nothing"],
    [{ gate: "fail", except_file: null }, "params.except_file: got nothing"],
    [{ gate: "fail", except_file: "" }, "path of one file"],
    [{ gate: "fail", override: 1234 }, "a reason as text"],
    [{ runway: "1h" }, "without gate"],
    [{ except_file: "policy/freezes.yml" }, "without gate"],
    [{ override: "" }, "without gate"],
    [{ min_age: "1h" }, "belongs to a get"],
    [{ gates: "wait" }, "Did you mean gate?"],
    [{ "gate:wait": null }, "Did you mean gate?"],
    [{ gate_mode: "wait" }, '"gate_mode", so nothing would hold the build'],
    [{ deployGate: true }, '"deployGate", so nothing'],
    [{ "IS-GATED": null }, '"IS-GATED", so nothing'],
    [{ params: { gate: "wait" } }, '"params.gate", so nothing'],
    [{ steps: [{ with: { Gate: "fail" } }] }, '"steps.0.with.Gate", so nothing'],
    ...["agte", "tage", "eatg", "gtae", "geta", "GAET", "gate "].map((key) => [
      { [key]: null },
      "Did you mean gate?",
    ]),
  ])("in a put's params: %j", async (params, message) => expectRefusal(await put(open, params), message));

  it.each([
    [{ ...open, excpet: "2041-06-03" }, "Did you mean except?"],
    [{ ...open, except: "Oct 1", 2041: null }, 'unknown key "2041"'],
    [{ ...open, except: "2041-06-03", Except: [] }, "in two spellings"],
    [{ ...open, days: [] }, "That means every day"],
    [{ ...open, days: null }, "That means every day"],
    [{ ...open, start: "1:00 PM +0200" }, "Drop the offset"],
    [{ ...open, except_file: "policy/freezes.yml" }, "Move it to the params of the put."],
    [{ ...open, gate: "wait" }, /gate.*put/],
    [{ cron: "* * * * *", roughtime_servers: open.roughtime_servers }, "no windows"],
  ])("in the source, with an error that matches $1", async (source, message) =>
    expectRefusal(await put(source, { gate: "fail" }), message),
  );

  it.each([
    [{ gate: "wait" }, "belongs to a put"],
    [{ GATE: null }, "belongs to a put"],
    [{ gate_mode: "wait" }, "A get cannot be a gate"],
    [{ params: { gate: "wait" } }, "A get cannot be a gate"],
    [{ runway: "1h" }, "belongs to a put"],
    [{ min_age: null }, "got nothing"],
    [{ minAge: "1h" }, "Did you mean min_age?"],
    [{ min_aeg: "1h" }, "Did you mean min_age?"],
    [{ mni_age: "1h" }, "Did you mean min_age?"],
    [{ min_age: 60 }, "with a unit"],
  ])("in a get's params: %j", async (params, message) => {
    const request = { source: open, version: { time: "2041-01-01T00:00:00Z" }, params };
    expectRefusal(await run("in", request, { args: [scratchFolder()] }), message);
  });

  it.each([
    ["out", { excpet: "2041-06-03" }, { gate: "fail" }],
    ["in", { min_age: "1h" }, {}],
  ])("%s does not call a key of source ignored when it refuses that key", async (name, stray, params) => {
    const request = { source: { ...open, ...stray }, version: { time: "2041-01-01T00:00:00Z" }, params };
    const outcome = await run(name, request, { args: [scratchFolder()] });
    expectRefusal(outcome, Object.keys(stray)[0]);
    expect(outcome.stderr).not.toContain("ignored");
  });
});

describe("what is no mistake", () => {
  it("a param that only has the letters of gate in it gets a warning", async () => {
    const params = { gateway: "a", aggregate: { delegated: true }, note: "gate: wait" };
    const { stderr } = await step("out", { source: closed, params });
    expect(stderr.match(/which is ignored/g)).toHaveLength(3);
  });

  it.each(["check", "in", "out"])(
    "an unknown key of source gets one warning from %s, without a gate",
    async (name) => {
      const { stderr } = await step(name, { source: { ...open, excpet: "2041-06-03" } });
      expect(stderr.match(/"excpet", which is ignored/g)).toHaveLength(1);
    },
  );

  it("a format may be named gate", async () => {
    const request = { version: { time: "2041-01-01T00:00:00Z" }, params: { formats: { gate: "%Y" } } };
    expect(readFileSync(join((await step("in", request)).folder, "gate"), "utf8")).toBe("2041");
  });
});

describe("a get after a put that Concourse replayed without a version", () => {
  it.each([null, {}])("fails in a build, given %j, and writes nothing", async (version) => {
    const options = { args: [scratchFolder()], env: { BUILD_ID: "7" } };
    expectRefusal(await run("in", { source: open, version }, options), /no version.*web node restarts/);
    expect(readdirSync(options.args[0])).toEqual([]);
  });
});

describe.concurrent("min_age", () => {
  const params = { min_age: "1h" };

  it("waits until the version is that old for certain", async () => {
    const source = await sourceAt("2041-06-03T12:59:59Z", {});
    const version = { time: "2041-06-03T12:00:00Z" };
    const { output, stderr } = await step("in", { source, version, params });
    expect(output.version).toEqual(version);
    expect(stderr).toMatch(
      /the build waits.* 1h old at 2041-06-03 13:00:00 UTC[\s\S]*\ntime +2041-06-03 13:00:(0[2-9]|[1-5]).*\n[\s\S]*at least 1h old/,
    );
  });

  it("refuses a version that is marked unverified, and writes nothing", async () => {
    const [folder, version] = [scratchFolder(), { time: "2020-01-01T00:00:00Z", verified: "false" }];
    expectRefusal(
      await run("in", { source: open, version, params }, { args: [folder] }),
      "marked unverified",
    );
    expect(readdirSync(folder)).toEqual([]);
  });

  it("is refused in source, where other keys are only warned of", async () => {
    const version = { time: "2041-06-03T10:00:00Z" };
    const request = { source: { ...open, ...params }, version };
    expectRefusal(await run("in", request, { args: [scratchFolder()] }), "Move it to the params of the get");
    const { stderr } = await step("in", { source: open, version, params: { max_age: "1h", mirage: "x" } });
    expect(stderr).toContain('"max_age", which is ignored');
  });

  it("never goes by the host's clock", async () => {
    const request = { source: offline, version: { time: "2020-01-01T00:00:00Z" }, params };
    const { child, outcome } = await launchUntil("in", request, "the time is unknown");
    child.kill("SIGTERM");
    expect(await outcome).toMatchObject({ code: 143, stdout: "" });
  });
});
