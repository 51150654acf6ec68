// All that the manual quotes is held to what the built executables print.
import { describe, expect, it } from "vitest";
import { proxyServer } from "../support/calendar-server.ts";
import { BLOCKS, PAGES, readProse, timerStepsIn, timersIn } from "./pages.ts";
import { findMissingLines, holdsPhrase } from "./quotes.ts";
import { cloneWith, shell, stage } from "./stage.ts";

/** A scene sets up one situation, and gives what the product printed in it. It is given the page's files. */
const SCENES = Object.assign({}, ...Object.values(import.meta.glob("./scenes/*.ts", { eager: true })));

const STEP_LABEL = /^(check|job) (\S+) at (\S+)(?: after (\S+))?$/;
const COMMAND = /^\$ ((?:.*\\\n)*.*)\n/gm;

/** A page's own URLs must never be fetched, so their only way out is a proxy that turns everyone away. */
const { address } = await proxyServer({ status: 403 });
const OFFLINE = { https_proxy: address, http_proxy: address, no_proxy: "127.0.0.1" };

async function runStep([, kind, name, time, previous], files) {
  const pipeline = files["pipeline.yml"];
  const timers = timersIn(pipeline);
  const findSource = (resource) => (timers.find((timer) => timer.name === resource) ?? timers[0]).source;
  const { check, put, get } = await stage({ time, files, env: OFFLINE });
  if (kind === "check") return check(findSource(name), previous);
  const steps = timerStepsIn(pipeline).filter(({ job }) => job === name);
  const step = steps.find((each) => each.put) ?? steps[0];
  return (step.put ? put : get)(findSource(step.resource), step.params, { time: previous ?? time });
}

async function runCommands({ text, files }) {
  const folder = cloneWith(files);
  let transcript = "";
  for (const [line, command] of text.matchAll(COMMAND))
    transcript += line + (await shell(command, folder, OFFLINE));
  return transcript;
}

async function perform(block) {
  const { label, files } = block;
  if (label === "") return runCommands(block);
  const step = STEP_LABEL.exec(label);
  if (step) return runStep(step, files);
  expect(Object.keys(SCENES)).toContain(label);
  return SCENES[label](files);
}

const QUOTED = BLOCKS.filter(({ language }) => language === "log" || language === "console");
const UNQUOTED = Object.keys(SCENES).filter((name) => !QUOTED.some(({ label }) => label === name));

const outputs = new Map();
function performOnce(block) {
  const key = JSON.stringify([block.label || block.text, block.files]);
  if (!outputs.has(key)) outputs.set(key, perform(block));
  return outputs.get(key);
}
const SCENE_BLOCKS = UNQUOTED.map((label) => ({ label, files: {} }));

describe.concurrent("output", () => {
  it.for(QUOTED.map((block) => [block.place, block]))(
    "at %s is what the product prints",
    async ([, block], { expect }) => {
      const output = await performOnce(block);
      if (block.label === "") expect(output).toBe(block.text);
      else expect(findMissingLines(block.text.replace(COMMAND, ""), output), output).toEqual([]);
    },
  );

  it.for(SCENE_BLOCKS)("comes from the scene $label, for the prose to quote", async (block, { expect }) => {
    expect(await performOnce(block)).not.toMatch(/^$|unexpected fault/);
  });
});

it.for(PAGES)("every message in the prose of %s is printed somewhere", async (page) => {
  const phrases = [...readProse(page).matchAll(/"`([^`]+)`"/g)].map(([, phrase]) => phrase);
  const results = await Promise.allSettled([...QUOTED, ...SCENE_BLOCKS].map(performOnce));
  const printed = results.map(({ value }) => value ?? "").join("\n");
  expect(phrases.filter((phrase) => !holdsPhrase(printed, phrase))).toEqual([]);
});

it("every block names its language, so that no output goes unchecked", () => {
  expect(BLOCKS.filter(({ language }) => language === "").map(({ place }) => place)).toEqual([]);
});
