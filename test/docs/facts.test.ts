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

it.each(builtIn.servers)("the manual lists $name, with its ports", ({ name, addresses }) => {
  const listPorts = (wanted) =>
    addresses
      .flatMap(({ protocol, address }) => (protocol === wanted ? address.split(":")[1] : []))
      .join(", ");
  const row = `| ${name} | ${listPorts("udp")} | ${listPorts("tcp")} |`.replace("  ", " ");
  expect(read("docs/closed-networks.md")).toContain(row);
  expect(read("docs/servers.md")).toContain(`| ${name} |`);
});

it("the README's pipeline is the file that its next command reads", () => {
  expect(EXAMPLES.find(({ page }) => page === "README.md").text).toBe(read("examples/pipeline.yml"));
});

it("the notices and the manual credit the holiday data", () => {
  for (const page of ["assets/lib/THIRD-PARTY-NOTICES.txt", "docs/holidays.md"])
    expect(read(page)).toMatch(/by commenthol and its\s+contributors.{0,80}under \[?CC BY-SA 4\.0/s);
});
