// Lists in the manual that must keep up with the product.
import { expect, it } from "vitest";
import builtIn from "../../assets/servers.json" with { type: "json" };
import { GET_PARAMS } from "../../src/resource/in.ts";
import { PUT_PARAMS } from "../../src/resource/out.ts";
import { SOURCE_KEYS } from "../../src/resource/source.ts";
import { EXAMPLES, read, timerStepsIn, timersIn } from "./pages.ts";

const KEYS = [...SOURCE_KEYS, ...Object.keys({ ...GET_PARAMS, ...PUT_PARAMS })];

it("the reference has every key and param", () => {
  expect(KEYS.filter((key) => !read("docs/reference.md").includes(`\`${key}\``))).toEqual([]);
});

it("the reference has an example of every key and param", () => {
  const examples = EXAMPLES.filter(({ page }) => page === "docs/reference.md");
  const shown = examples.flatMap(({ text }) => [
    ...timersIn(text).flatMap(({ source }) => Object.keys(source)),
    ...timerStepsIn(text).flatMap(({ params = {} }) => Object.keys(params)),
  ]);
  expect(KEYS.filter((key) => !shown.includes(key))).toEqual([]);
});

it("the manual has every built-in server", () => {
  expect(builtIn.servers.filter(({ name }) => !read("docs/trust.md").includes(`| ${name} |`))).toEqual([]);
});

it("the notices and the manual credit the holiday data", () => {
  for (const page of ["assets/lib/THIRD-PARTY-NOTICES.txt", "docs/holidays.md"])
    expect(read(page)).toMatch(/by commenthol and its\s+contributors.{0,80}under \[?CC BY-SA 4\.0/s);
});
