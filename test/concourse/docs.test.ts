import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { tryFly } from "../../scripts/concourse/fly.ts";
import { scratchFile } from "../support/cleanup.ts";
import { ROOT } from "../support/data.ts";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const filesIn = (folder, ending) =>
  readdirSync(join(ROOT, folder)).flatMap((name) => (name.endsWith(ending) ? `${folder}/${name}` : []));

const blocks = ["README.md", ...filesIn("docs", ".md")].flatMap((page) =>
  [...read(page).matchAll(/^```yaml\n(.*?)^```/gms)].map(([, text], index) => [
    `${page}, example ${index + 1}`,
    text,
  ]),
);
const pipelines = [
  ...blocks.filter(([, text]) => /^(jobs|resources|resource_types):/m.test(text)),
  ...filesIn("examples", ".yml").map((path) => [path, read(path)]),
];

it("the README and the examples hold pipelines", () => {
  expect(pipelines.map(([name]) => name)).toEqual(
    expect.arrayContaining([expect.stringMatching(/^README/), "examples/build-image.yml"]),
  );
});

it.each(pipelines)("%s passes fly validate-pipeline --strict", async (_, text) => {
  const outcome = await tryFly("validate-pipeline", "--strict", "--config", scratchFile(text));
  expect(outcome).toEqual({ code: 0, log: "looks good\n" });
});
