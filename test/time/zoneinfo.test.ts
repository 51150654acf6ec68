import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import fc from "fast-check";
import { afterEach, describe, expect, it, vi } from "vitest";
import { instantsShowing, resolve } from "../../src/time/calendar.ts";
import { parseLocation, usesNodeRules } from "../../src/time/location.ts";
import { parsePosixRule } from "../../src/time/posix-rule.ts";
import { formatRfc3339 } from "../../src/time/rfc3339.ts";
import { parseTzif } from "../../src/time/tzif.ts";
import { loadZoneinfo } from "../../src/time/zoneinfo.ts";
import { scratchFile, scratchFolder } from "../support/cleanup.ts";
import { at } from "../support/time.ts";

const SYSTEM = "/usr/share/zoneinfo";
const RULES = `${SYSTEM}/tzdata.zi`;
const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
const hasTools =
  existsSync(RULES) && ["zic", "zdump"].every((tool) => spawnSync(tool, ["--version"], { env }).status === 0);

afterEach(() => vi.unstubAllEnvs());

describe.skipIf(!hasTools)("against zdump", () => {
  it.each(["fat", "slim"])("every zone agrees at each transition from 2020 to 2045, in %s files", (bloat) => {
    const TZDIR = scratchFolder();
    execFileSync("zic", ["-b", bloat, "-d", TZDIR, RULES], { env, stdio: "ignore" });
    vi.stubEnv("TZDIR", TZDIR);
    const names = [...readFileSync(RULES, "utf8").matchAll(/^(?:Z|L \S+) (\S+)/gm)].map(([, name]) => name);
    const zones = new Map(names.map((name) => [name, loadZoneinfo(name)]));
    const zdump = (flag: string) =>
      execFileSync("zdump", [flag, "-c", "2020,2046", ...names], {
        env: { ...env, TZDIR },
        encoding: "utf8",
        maxBuffer: 2 ** 26,
      });

    // The second before each transition, and the second of it.
    const edges = [...zdump("-V").matchAll(/^(\S+) +(.+) UT = .* (\S+) isdst=\d gmtoff=(-?\d+)$/gm)];
    const wrong = edges.filter(([, name, time, abbreviation, offset]) => {
      const [zone, millis] = [zones.get(name), Date.parse(`${time} UTC`)];
      return zone.offset(millis) * 60 !== Number(offset) || zone.offsetName(millis, {}) !== abbreviation;
    });
    expect(edges.length).toBeGreaterThan(15_000);
    expect(wrong.map(([line]) => line)).toEqual([]);

    // The offset at the start, which is all that a zone without transitions has.
    const starts = [...zdump("-i").matchAll(/^TZ="(.+)"\n-\t-\t([+-])(\d\d)(\d\d)?/gm)];
    expect(starts).toHaveLength(names.length);
    for (const [, name, sign, hours, minutes = 0] of starts) {
      expect(zones.get(name).offset(Date.UTC(2020, 0)) + 0, name).toBe(
        Number(`${sign}1`) * (hours * 60 + Number(minutes)) + 0,
      );
    }
  });

  it("follows the file, not Node, where they differ", () => {
    const TZDIR = scratchFolder();
    execFileSync("zic", ["-d", TZDIR, scratchFile("Zone Europe/Berlin 7:15 - XYZ\n")], { env });
    vi.stubEnv("TZDIR", TZDIR);
    expect(formatRfc3339(0n, parseLocation("europe/BERLIN"))).toBe("1970-01-01T07:15:00+07:15");
  });
});

describe.skipIf(!existsSync(SYSTEM))("damaged files", () => {
  it("never crash the reader or give an impossible offset", () => {
    const original = readFileSync(`${SYSTEM}/Australia/Lord_Howe`);
    const second = original.indexOf("TZif", 4);
    const place = fc.oneof(
      fc.nat(original.length - 1),
      fc.nat(43),
      fc.nat(43).map((n) => second + n),
      fc.nat(90).map((n) => original.length - 1 - n),
    );
    const edits = fc.array(fc.tuple(place, fc.oneof(fc.nat(255), fc.integer({ min: 43, max: 58 }))), {
      maxLength: 4,
    });
    fc.assert(
      fc.property(edits, fc.option(fc.nat(original.length), { freq: 2 }), (changes, cut) => {
        const file = Buffer.from(original);
        for (const [index, byte] of changes) file[index] = byte;
        const rules = parseTzif(file.subarray(0, cut ?? file.length));
        return [-3e9, 0, 1.8e9, 4e9].every((seconds) => Math.abs(rules?.(seconds).offset ?? 0) <= 26 * 3600);
      }),
      { numRuns: 4000 },
    );
  });

  it("are named as damaged", () => {
    vi.stubEnv("TZDIR", dirname(scratchFile(readFileSync(`${SYSTEM}/Asia/Tokyo`).subarray(0, 60), "Japan")));
    expect(() => parseLocation("Japan")).toThrow(/damaged. Reinstall tzdata/);
  });
});

it("falls back on Node's rules without files, and still refuses abbreviations", () => {
  vi.stubEnv("TZDIR", scratchFolder());
  const zone = parseLocation("Europe/Berlin");
  expect([usesNodeRules(zone), formatRfc3339(at("2027-07-01T00:00:00Z"), zone)]).toEqual([
    true,
    "2027-07-01T02:00:00+02:00",
  ]);
  expect(() => parseLocation("PST")).toThrow("America/Los_Angeles");
  expect(() => parseLocation("Europe/Berln")).toThrow('the nearest is "Europe/Berlin"');
});

it.each([
  ["AAA0BBB,J60/0,J300", "2028-02-29T23:59:59Z", 0],
  ["AAA0BBB,J60/0,J300", "2028-03-01T00:00:00Z", 3600],
  ["AAA0BBB,59/0,300", "2028-02-29T00:00:00Z", 3600],
  ["EST5EDT,0/0,J365/25", "2030-01-01T05:00:00Z", -4 * 3600],
  ["<-0030>0:30", "2030-01-01T00:00:00Z", -1800],
])("reads the footer %s at %s", (rule, time, offset) => {
  expect(parsePosixRule(rule)?.(Date.parse(time) / 1000).offset).toBe(offset);
});

it.each([
  ["Europe/Berlin", "2027-03-28T02:30", 0, "2027-03-28T03:00:00+02:00"],
  ["Europe/Berlin", "2027-10-31T02:30", 2, "2027-10-31T02:30:00+02:00"],
  ["Europe/Berlin", "2027-10-31T03:00", 1, "2027-10-31T03:00:00+01:00"],
  ["Australia/Lord_Howe", "2027-10-03T02:15", 0, "2027-10-03T02:30:00+11:00"],
  ["America/Santiago", "2027-09-05T00:00", 0, "2027-09-05T01:00:00-03:00"],
  ["Pacific/Apia", "2011-12-30T09:00", 0, "2011-12-31T00:00:00+14:00"],
])("in %s, %s shows %i times and means %s", (name, wall, passes, meant) => {
  const zone = parseLocation(name);
  expect(instantsShowing(zone, at(`${wall}:00Z`))).toHaveLength(passes);
  expect(formatRfc3339(resolve(zone, at(`${wall}:00Z`)), zone)).toBe(meant);
});
