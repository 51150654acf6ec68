import { execFileSync, spawnSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { parseFormats } from "../../src/resource/formats.ts";
import { UTC } from "../../src/time/calendar.ts";
import { parseLocation } from "../../src/time/location.ts";
import { formatRfc3339, parseRfc3339 } from "../../src/time/rfc3339.ts";
import { at } from "../support/time.ts";

const compile = (pattern: unknown, name = "name") => parseFormats({ [name]: pattern }, ["epoch"]).get(name);
const hasGnuDate = spawnSync("date", ["--version"], { encoding: "utf8" }).stdout?.includes("GNU");

describe.skipIf(!hasGnuDate)("against the system's date", () => {
  const numbers = [..."CdeGgHIjklMmqSUuVWwYy"].flatMap((letter) =>
    ["", "-", "_", "0"].map((flag) => `%${flag}${letter}`),
  );
  const pattern = [
    ...numbers,
    ..."AaBbhPpZzcDFRrTXxsN%t".split("").map((letter) => `%${letter}`),
    "%:z %3N %6N %^a %^B",
  ].join("|");
  const newYears = [2020, 2021, 2024, 2026, 2027].flatMap((year) =>
    [-3, -1, 0, 2, 3].map((days) => at(`${year}-01-01T12:00:00Z`) + BigInt(days) * 86_400n * 10n ** 9n),
  );
  const instants = [...newYears, ...fc.sample(fc.noBias(fc.bigInt(10n ** 18n, 26n * 10n ** 17n)), 200)];

  it.each(["UTC", "America/New_York", "Asia/Kathmandu", "Australia/Lord_Howe", "America/St_Johns"])(
    "every directive agrees in %s",
    (TZ) => {
      const input = instants.map((instant) => formatRfc3339(instant, UTC)).join("\n");
      const expected = execFileSync("date", ["-f", "-", `+${pattern}`], {
        input,
        env: { PATH: process.env.PATH, TZ, LC_ALL: "C" },
        encoding: "utf8",
      });
      const [format, zone] = [compile(pattern), parseLocation(TZ)];
      expect(instants.map((instant) => format({ instant, zone }))).toEqual(expected.trimEnd().split("\n"));
    },
  );
});

it.each([
  ["2006-01-02T15:04:05.000Z07:00", "2027-03-04T17:06:07.120+05:45"],
  ["Mon Jan _2 15:04:05 MST 2006", "Thu Mar  4 17:06:07 +0545 2027"],
  ["Monday, 2 January 2006 3:4:5 PM pm", "Thursday, 4 March 2027 5:6:7 PM pm"],
  ["20060102150405.999999999 -07 -0700 -07:00:00", "20270304170607.12 +05 +0545 +05:45:00"],
  ["v2006.01.02_002 __2 06/1 Month", "v2027.03.04_063  63 27/3 Month"],
  ["epoch_ms", "1804159267120"],
  ["epoch_us", "1804159267120000"],
  ["epoch_ns", "1804159267120000000"],
  ["2006 costs 100%% in %Y%n", "2006 costs 100% in 2027\n"],
  ["$& 日本 %G-W%V", "$& 日本 2027-W09"],
])("writes the time in the pattern %j as %j", (pattern, text) =>
  expect(compile(pattern)(parseRfc3339("2027-03-04T17:06:07.12+05:45"))).toBe(text),
);

it("writes Go's Z for UTC, and no empty fraction", () => {
  expect(compile("15:04:05.999Z07:00 MST")(parseRfc3339("2027-03-04T17:06:00Z"))).toBe("17:06:00Z UTC");
});

it.each([
  ["YYYY-MM-DD", "no directive"],
  ["100%%", "no directive"],
  ["%Y-%Q", '"%Q" is not a known directive'],
  ["%Y%", '"%" is not a known directive'],
  ["%10Y", '"%10Y" is not a known directive'],
  [20060102, "got the number 20060102. Write a pattern in quotes"],
])("refuses the pattern %j", (pattern, message) => expect(() => compile(pattern)).toThrow(message));

it.each([
  ["../tag", "is a path"],
  ["a/b", "is a path"],
  ["..", "is a path"],
  ["", "is a path"],
  ["Epoch", "writes that file itself"],
  ["a\nb", "control characters"],
  ["é".repeat(128), "at most 255 bytes"],
])("refuses the name %j", (name, message) => expect(() => compile("%Y", name)).toThrow(message));
