import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { globSync } from "tinyglobby";
import { describe, expect, it } from "vitest";
import { parse } from "yaml";
import builtIn from "../assets/servers.json" with { type: "json" };
import { parseFields } from "../src/input/schema.ts";
import { findTimers } from "../src/pipeline/timers.ts";
import { parseFormats } from "../src/resource/formats.ts";
import { GET_PARAMS } from "../src/resource/in.ts";
import { PUT_PARAMS } from "../src/resource/out.ts";
import { parseSource, SOURCE_KEYS } from "../src/resource/source.ts";
import { buildOpenTime } from "../src/schedule/open.ts";
import { buildTimetable } from "../src/schedule/timetable.ts";
import { trustOf } from "../src/trust/trust.ts";
import { scratchFile } from "./support/cleanup.ts";
import { ROOT } from "./support/data.ts";
import { cli } from "./support/run.ts";
import { at } from "./support/time.ts";

const PAGES = ["README.md", ...globSync("docs/**/*.md", { cwd: ROOT })];
const read = (page) => readFileSync(join(ROOT, page), "utf8");
const blocks = (page, language) =>
  [...read(page).matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, "gm"))].map(([, text]) => text);

const NEW_YEAR = "2027-01-01T00:00:00Z";

function sourcesIn(name, text) {
  const { time: clusterDefaults, resources } = parse(text);
  if (clusterDefaults) return [clusterDefaults];
  if (resources?.every(({ type }) => type !== "time")) return [];
  return findTimers({ name, text }, undefined).timers.map(({ source }) => source);
}

/** The gets and puts of timers. Other resources have params of their own. */
function timerStepsIn(text) {
  const { resources = [], jobs = [] } = parse(text);
  const others = resources.filter(({ type }) => type !== "time").map(({ name }) => name);
  return jobs
    .flatMap(({ plan }) => plan)
    .filter(({ get, put, resource = get ?? put }) => resource && !others.includes(resource));
}

describe("YAML examples", () => {
  it.each(PAGES.flatMap((page) => blocks(page, "yaml").map((text, index) => [page, index + 1, text])))(
    "%s, example %i",
    async (name, _, text) => {
      for (const source of sourcesIn(name, text)) {
        const { schedule: settings, clock, warnings } = parseSource(source);
        const { schedule, hints } = await buildTimetable(settings);
        expect([...warnings, ...trustOf(clock, "quorum").warnings, ...hints(at(NEW_YEAR))]).toEqual([]);
        expect(schedule(undefined, at(NEW_YEAR))).toBeDefined();
      }
      for (const { put, params = {} } of timerStepsIn(text)) {
        const fields = put ? PUT_PARAMS : GET_PARAMS;
        expect(Object.keys(params).filter((key) => !(key in fields))).toEqual([]);
        const { formats = {} } = parseFields(fields, params, "params");
        expect(parseFormats(formats, []).size).toBe(Object.keys(formats).length);
      }
    },
  );
});

describe("recipes", () => {
  const recipe = (title) => /```yaml\n(.*?)```/s.exec(read("docs/recipes.md").split(`## ${title}\n`)[1])[1];

  it.each([
    ["Nightly", "2027-03-27", "03-27T02:00 03-28T03:00 03-29T02:00"],
    ["Business hours", "2027-01-08 16:00", "01-08T16:00 01-08T16:30 01-11T09:00"],
    ["Fortnightly", "2027-01-01", "01-08T09:00 01-22T09:00 02-05T09:00"],
    ["The last day of the month", "2027-01-01", "01-31T18:00 02-28T18:00 03-31T18:00"],
    ["The last working day", "2027-05-01", "05-28T09:00 06-30T09:00 07-30T09:00"],
    ["Skipping holidays and freezes", "2027-07-02", "07-02T02:00 07-06T02:00 07-07T02:00"],
    ["Skipping holidays and freezes", "2027-11-23", "11-23T02:00 12-01T02:00 12-02T02:00"],
    ["Skipping holidays and freezes", "2027-12-17", "12-17T02:00 01-03T02:00 01-04T02:00"],
    ["Stopping on a date", "2027-06-29", "06-29T06:00 06-30T06:00"],
    ["Once", "2027-01-01", "03-01T09:00"],
    ["Every minute, and none lost", "2027-01-01", "01-01T00:00 01-01T00:01 01-01T00:02"],
  ])("%s, from %s", async (title, from, expected) => {
    const { stdout } = await cli(
      "next",
      scratchFile(recipe(title)),
      "--from",
      from,
      "--count",
      "3",
      "--json",
    );
    expect(JSON.parse(stdout)[0].times.map((time) => time.slice(5, 16))).toEqual(expected.split(" "));
  });

  it("the gate holds a deploy from late on the Thursday before Easter until the Tuesday after", async () => {
    const [text] = blocks("docs/gate.md", "yaml");
    const [source] = sourcesIn("gate", text);
    const { runway } = parseFields(PUT_PARAMS, timerStepsIn(text)[0].params, "params");
    const { next } = await buildOpenTime(parseSource(source).schedule);
    expect(next(at("2027-03-25T15:45:00+01:00"), runway).open).toBe(at("2027-03-30T09:00:00+02:00"));
  });
});

it("next prints what the manual shows for the README's pipeline", async () => {
  const [command, ...output] = blocks("docs/commands.md", "console")[0].split("\n");
  const args = command
    .replace("pipeline.yml", scratchFile(blocks("README.md", "yaml")[0]))
    .split(" ")
    .slice(2);
  expect((await cli(...args)).stdout).toBe(output.join("\n"));
});

it("the manual has every key and every built-in server", () => {
  const keys = [...SOURCE_KEYS, ...Object.keys({ ...GET_PARAMS, ...PUT_PARAMS })];
  expect(keys.filter((key) => !read("docs/reference.md").includes(`\`${key}\``))).toEqual([]);
  expect(builtIn.servers.filter(({ name }) => !read("docs/trust.md").includes(`| ${name} |`))).toEqual([]);
});

it("the notices and the manual credit the holiday data", () => {
  for (const page of ["assets/lib/THIRD-PARTY-NOTICES.txt", "docs/schedules.md"])
    expect(read(page)).toMatch(/by commenthol and its\s+contributors.{0,80}under \[?CC BY-SA 4\.0/s);
});

it.each(PAGES)("the links in %s lead somewhere", (page) => {
  const anchorsOf = (target) =>
    [...read(target).matchAll(/^#+ (.+)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = [...read(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
