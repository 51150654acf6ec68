// Finds the puts in a pipeline's jobs, wherever steps are nested.
import { hasAnyKey } from "../input/keys.ts";
import { isMapping } from "../input/schema.ts";

export interface Put {
  readonly job: string;
  readonly params: unknown;
}

/** What these hold is a step's data, in which a key named `put` is no step. */
const DATA_KEYS = ["params", "get_params", "config", "vars", "instance_vars"];

export function isGate({ params }: Put): boolean {
  return hasAnyKey(params, ["gate"]);
}

/** The puts by the name of their resource. */
export function findPuts(jobs: unknown): Map<string, Put[]> {
  const puts = new Map<string, Put[]>();
  const visit = (step: unknown, job: string): void => {
    if (typeof step !== "object" || step === null) return;
    if (isMapping(step) && step.put !== undefined) {
      const resource = String(step.resource ?? step.put);
      const found = puts.get(resource) ?? [];
      found.push({ job, params: step.params });
      puts.set(resource, found);
    }
    for (const [key, child] of Object.entries(step)) if (!DATA_KEYS.includes(key)) visit(child, job);
  };
  for (const job of Array.isArray(jobs) ? jobs.filter(isMapping) : []) visit(job, String(job.name));
  return puts;
}
