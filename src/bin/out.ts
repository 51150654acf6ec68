import { put } from "../resource/out.ts";
import { runStepIn } from "../resource/step.ts";

void runStepIn(process.argv[2], put);
