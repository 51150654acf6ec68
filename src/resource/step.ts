// Runs one step as a process: a request on stdin, and one JSON value or nothing on stdout.
import { STDOUT, writeLine } from "../input/descriptor.ts";
import { readStdin } from "../input/document.ts";
import { log, logError } from "../output/log.ts";
import { EXIT } from "../output/result.ts";
import { parseRequest, type Request } from "./request.ts";

async function perform(step: (request: Request) => Promise<unknown>): Promise<number> {
  try {
    const request = parseRequest(readStdin());
    // As a container's first process it would otherwise ignore an abort. Set any earlier, the
    // handler could not interrupt the blocking read.
    process.once("SIGTERM", () => process.exit(EXIT.terminated));
    writeLine(STDOUT, JSON.stringify(await step(request)));
    return EXIT.fine;
  } catch (error) {
    logError(error);
    return EXIT.failed;
  }
}

export async function runStep(step: (request: Request) => Promise<unknown>): Promise<never> {
  process.exit(await perform(step));
}

export function runStepIn(
  folder: string | undefined,
  step: (request: Request, folder: string) => Promise<unknown>,
): Promise<never> {
  if (folder) return runStep((request) => step(request, folder));
  log(
    "error",
    "this step needs a folder. Give it as the argument, as in: /opt/resource/in DIR < request.json",
  );
  process.exit(EXIT.usage);
}
