import { Command, CommanderError } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { logError } from "../output/log.ts";
import { EXIT } from "../output/result.ts";
import { addNext } from "./next/next.ts";
import { addNow } from "./now.ts";
import { guardRepeatedFlags } from "./options.ts";
import { addKeygen, addServe } from "./serve.ts";
import { addSteps } from "./steps.ts";
import { addVerify } from "./verify.ts";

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
