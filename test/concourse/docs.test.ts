import { globSync } from "tinyglobby";
import { expect, it } from "vitest";
import { tryFly } from "../../scripts/concourse/fly.ts";
import { EXAMPLES, read } from "../docs/pages.ts";
import { scratchFile } from "../support/cleanup.ts";
import { ROOT } from "../support/data.ts";
import { skipBefore } from "./pipeline.ts";

const pipelines = [
  ...EXAMPLES.filter(({ text }) => /^jobs:|^resources:/m.test(text)).map(({ place, text }) => [place, text]),
  ...globSync("examples/*.yml", { cwd: ROOT }).map((path) => [path, read(path)]),
];

it("the README and the examples hold pipelines", () => {
  expect(pipelines.map(([name]) => name)).toEqual(
    expect.arrayContaining([expect.stringMatching(/^README/), "examples/build-image.yml"]),
  );
});

it.for(pipelines)("%s passes fly validate-pipeline --strict", async ([, text], context) => {
  await skipBefore(context, /# needs Concourse ([\d.]+)/.exec(text)?.[1] ?? "7.0");
  const outcome = await tryFly("validate-pipeline", "--strict", "--config", scratchFile(text));
  expect(outcome).toEqual({ code: 0, log: "looks good\n" });
});
