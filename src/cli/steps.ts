import type { Command } from "commander";
import { check } from "../resource/check.ts";
import { get } from "../resource/in.ts";
import { put } from "../resource/out.ts";
import { runStep, runStepIn } from "../resource/step.ts";

export function addSteps(program: Command): void {
  program
    .command("check")
    .description("Concourse's check: read a request on stdin, and print the versions that are due")
    .action(() => runStep(check));
  program
    .command("in")
    .description("Concourse's get: read a request on stdin, and write the version's files")
    .argument("<dir>", "the folder to write to")
    .action((folder: string) => runStepIn(folder, get));
  program
    .command("out")
    .description("Concourse's put: read a request on stdin, and print the verified time as a version")
    .argument("<dir>", "the build's folder, in which params.stamp is looked up")
    .action((folder: string) => runStepIn(folder, put));
}
