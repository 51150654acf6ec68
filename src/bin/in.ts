import { get } from "../resource/in.ts";
import { runStepIn } from "../resource/step.ts";

void runStepIn(process.argv[2], get);
