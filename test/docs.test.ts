import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { parse } from "yaml";
import builtIn from "../assets/servers.json" with { type: "json" };
import { findTimers } from "../src/cli/pipeline.ts";
import { parseFormats } from "../src/resource/formats.ts";
import { parseSource, SOURCE_KEYS } from "../src/resource/source.ts";
import { hintsFor } from "../src/schedule/hints.ts";
import { trustOf } from "../src/trust/trust.ts";
import { scratchFile } from "./support/cleanup.ts";
import { ROOT } from "./support/data.ts";
import { cli } from "./support/run.ts";
import { at, timer } from "./support/time.ts";

const PAGES = ["README.md", ...readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`)];
const read = (page) => readFileSync(join(ROOT, page), "utf8");
const blocks = (page, language) =>
  [...read(page).matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, "gm"))].map(([, text]) => text);

describe("YAML examples", () => {
  it.each(PAGES.flatMap((page) => blocks(page, "yaml").map((text, index) => [page, index + 1, text])))(
    "%s, example %i",
    async (name, _, text) => {
      const { time: clusterDefaults, jobs = [] } = parse(text);
      const sources = clusterDefaults
        ? [clusterDefaults]
        : findTimers({ name, text }, undefined).timers.map(({ source }) => source);
      for (const source of sources) {
        const { schedule, clock, warnings } = parseSource(source);
        expect([
          ...warnings,
          ...trustOf(clock, "quorum").warnings,
          ...hintsFor(schedule, at("2027-01-01T00:00:00Z")),
        ]).toEqual([]);
        expect((await timer(source)).coming("2027-01-01T00:00:00Z", 3)).toHaveLength(3);
      }
      for (const { params: { formats = {}, stamp, ...unknown } = {} } of jobs.flatMap(({ plan }) => plan)) {
        expect([parseFormats(formats, []).size, unknown]).toEqual([Object.keys(formats).length, {}]);
      }
    },
  );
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
  expect(SOURCE_KEYS.filter((key) => !read("docs/reference.md").includes(`\`${key}\``))).toEqual([]);
  expect(builtIn.servers.filter(({ name }) => !read("docs/trust.md").includes(`| ${name} |`))).toEqual([]);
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
