import { check } from "../resource/check.ts";
import { runStep } from "../resource/step.ts";

void runStep(check);
