// Our holidays against those of PyPI's `holidays`. Neither is official, but a day that only we lack may open a gate.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import Holidays from "date-holidays";
import { expect, it } from "vitest";
import { findGap, GAPS, UK_PARTS } from "../../src/schedule/holidays/gaps.ts";
import { parseHolidays } from "../../src/schedule/holidays/holidays.ts";
import { UTC } from "../../src/time/calendar.ts";
import { DAY } from "../../src/time/instant.ts";
import { ROOT } from "../support/data.ts";
import { at } from "../support/time.ts";

const YEARS = ["2027", "2028", "2029", "2030", "2031"];
const MANY = "two or more days off a year";

const output = (command, args) =>
  execFileSync(command, args, { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"], maxBuffer: 2 ** 26 });
const bin = output(join(ROOT, "scripts/install-peers.sh"), ["holidays"]).trim();
const theirs = JSON.parse(
  output(join(bin, "python"), [join(ROOT, "test/interop/list_holidays.py"), ...YEARS]),
);

const atlas = new Holidays();
const countries = Object.keys(atlas.getCountries()).filter((country) => country in theirs);
const withParts = (country) =>
  [country, ...Object.keys(atlas.getStates(country) ?? {}).map((part) => `${country}-${part}`)].filter(
    (code) => code in theirs,
  );
const ours = (code) => parseHolidays({ exceptHolidays: [code], ignoreHolidays: [], zone: UTC }).closures[0];
const listedUnder = (gap) => GAPS[gap].split(/\s+/);

/** Their holidays that we leave open at 9:00, each as "date name". An estimated date may be wrong by a day. */
function missing(code) {
  const closures = ours(code);
  const isClosed = (instant) => closures(instant).from <= instant;
  return Object.entries(theirs[code])
    .filter(([date, name]) => {
      const slack = name.includes("estimated") ? [0n, -DAY, DAY] : [0n];
      return !slack.some((shift) => isClosed(at(`${date}T09:00:00Z`) + shift));
    })
    .map((holiday) => holiday.join(" "));
}

const missingByCountry = new Map(countries.map((country) => [country, missing(country).length]));
const lacksMany = (count) => count >= 2 * YEARS.length;

it("every country that lacks two days a year is in the table, and no other is said to", () => {
  const many = countries.filter((country) => lacksMany(missingByCountry.get(country)));
  expect(many.filter((country) => findGap(country) === undefined)).toEqual([]);
  const said = listedUnder(MANY).flatMap(withParts);
  expect(said).toEqual(expect.arrayContaining(listedUnder(MANY)));
  expect(said.filter((code) => !lacksMany(missing(code).length))).toEqual([]);
});

const NAMED = {
  "Diwali, Holi and Eid": [/Diwali/, /Holi\b/, /Eid|Id-ul/],
  "Vesak after 2026": [/^2027.*(Vesak|Visakha)/],
  "Vesak after 2027": [/^2028.*Vesak/],
  "most days of the long breaks": [/Spring Festival/, /Labor Day/, /National Day/],
  "the substitutes for Christmas": [/Christmas Day \(observed\)/],
};

it.each(Object.keys(GAPS).filter((gap) => gap !== MANY))("all that are said to lack %s do lack it", (gap) => {
  const codes = listedUnder(gap).flatMap(withParts);
  expect(codes).toEqual(expect.arrayContaining(listedUnder(gap)));
  const lacksIt = (names) => NAMED[gap].every((pattern) => names.some((name) => pattern.test(name)));
  expect(codes.filter((code) => !lacksIt(missing(code)))).toEqual([]);
});

it("GB lacks the August holiday, and its parts have it", () => {
  const summer = /Summer Bank Holiday/;
  for (const part of UK_PARTS) {
    const dates = Object.keys(theirs[part]).filter((date) => summer.test(theirs[part][date]));
    const isClosed = (code) => (date) => ours(code)(at(`${date}T00:00:00Z`)).from === at(`${date}T00:00:00Z`);
    expect(dates.filter(isClosed(part))).toHaveLength(YEARS.length);
    expect(dates.filter(isClosed("GB"))).toEqual([]);
  }
});

it("the manual gives the counts of this comparison, and the table", () => {
  const counts = [...missingByCountry.values()];
  const manual = readFileSync(join(ROOT, "docs/holidays.md"), "utf8").replace(/\s+/g, " ");
  const whole = counts.filter((count) => count === 0).length;
  const many = counts.filter(lacksMany).length;
  expect(manual).toContain(
    `Of ${counts.length} countries, ${whole} lack no day, ${counts.length - whole - many} lack fewer than two a year, and ${many} lack more`,
  );
  for (const [gap, codes] of Object.entries(GAPS))
    expect(manual.toLowerCase()).toContain(
      `| ${codes.replace(/(\w+)\s*/g, "`$1` ")}| ${gap} |`.toLowerCase(),
    );
});
