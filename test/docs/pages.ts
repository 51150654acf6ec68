// The manual, as pages and code blocks. docs/contributing/testing.md says how a page marks what these tests run.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { globSync } from "tinyglobby";
import { parse } from "yaml";
import { findTimers } from "../../src/pipeline/timers.ts";
import { ROOT } from "../support/data.ts";

export const PAGES = ["README.md", ...globSync("docs/**/*.md", { cwd: ROOT }).sort()];
export const read = (page) => readFileSync(join(ROOT, page), "utf8");

const FENCE = /^( *)```(\S*) ?(.*)\n([\s\S]*?)^\1```$/gm;

/** A page without its code blocks. */
export const readProse = (page) => read(page).replace(FENCE, "");

/** Each block has `files`: the last block of each name on its page, up to the block itself. */
function findBlocks(page) {
  const whole = read(page);
  let files = {};
  return [...whole.matchAll(FENCE)].map(({ 1: indent, 2: language, 3: label, 4: indented, index }) => {
    const text = indented.replace(new RegExp(`^${indent}`, "gm"), "");
    const isOutput = language === "log" || language === "console";
    const file = isOutput ? undefined : label || (language === "yaml" ? "pipeline.yml" : undefined);
    if (file) files = { ...files, [file]: text };
    const place = `${page}:${whole.slice(0, index).split("\n").length}`;
    return { page, place, language, label, text, file, files };
  });
}

export const BLOCKS = PAGES.flatMap(findBlocks);

/** Whole pipelines, bare sources, and a cluster's defaults. */
export const EXAMPLES = BLOCKS.filter(({ file }) => file === "pipeline.yml");

export const timersIn = (text) => findTimers({ name: "pipeline.yml", text }, undefined).timers;

const flatten = (step) =>
  Array.isArray(step)
    ? step.flatMap(flatten)
    : [step, ...flatten(step.do ?? step.in_parallel?.steps ?? step.in_parallel ?? [])];

/** The gets and puts of timers. Other resources have params of their own. */
export function timerStepsIn(text) {
  const { resources = [], jobs = [] } = parse(text);
  const others = resources.filter(({ type }) => type !== "time").map(({ name }) => name);
  return jobs
    .flatMap(({ name, plan }) =>
      flatten(plan).map((step) => ({ resource: step.get ?? step.put, ...step, job: name })),
    )
    .filter(({ resource }) => resource && !others.includes(resource));
}
