import { Command, CommanderError } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { logError } from "../output/log.ts";
import { EXIT } from "../output/result.ts";
import { check } from "../resource/check.ts";
import { get } from "../resource/in.ts";
import { put } from "../resource/out.ts";
import { runStep, runStepIn } from "../resource/step.ts";
import { addNext } from "./next/next.ts";
import { addNow } from "./now.ts";
import { guardRepeatedFlags } from "./options.ts";
import { addKeygen, addServe } from "./serve.ts";
import { addVerify } from "./verify.ts";

function addSteps(program: Command): void {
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

export async function runProgram(): Promise<void> {
  const program = new Command("roughtime-resource")
    .description(manifest.description)
    .version(manifest.version)
    .addHelpText(
      "after",
      "\nExit codes: 0 fine, 1 failed, 2 wrong usage, 3 a contradiction or too much skew was shown.",
    )
    .showHelpAfterError("(--help shows the usage)")
    .exitOverride();
  for (const add of [addNext, addNow, addVerify, addKeygen, addServe, addSteps]) add(program);
  program.commands.forEach(guardRepeatedFlags);

  try {
    await program.parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? EXIT.fine : EXIT.usage;
    } else {
      logError(error);
      // An alarm that was already shown outranks the failure.
      process.exitCode ||= EXIT.failed;
    }
  }
}
