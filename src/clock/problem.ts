// Why an address gave no valid reply.
import { errorCode, reasonOf } from "../input/failure.ts";

/** The most telling first: a packet says more than silence, and silence more than an IPv6 address with no route. */
const RANKING = [
  "delegation-expired",
  "draft-context",
  "zero-radius",
  "wrong-key",
  "response-signature",
  "version",
  "merkle",
  "nonce",
  "malformed",
  "hung-up",
  "no-reply",
  "port-closed",
  "unreachable",
  "name-not-found",
  "no-resolver",
] as const;

export type ProblemCode = (typeof RANKING)[number];

export interface Problem {
  readonly code: ProblemCode;
  readonly message: string;
}

export const NO_REPLY: Problem = { code: "no-reply", message: "no reply" };
export const HUNG_UP: Problem = { code: "hung-up", message: "no reply: the connection was closed" };
export const NAME_NOT_FOUND: Problem = { code: "name-not-found", message: "name not found" };
export const NO_RESOLVER: Problem = { code: "no-resolver", message: "name not found: DNS did not answer" };

export function socketProblem(error: unknown): Problem {
  const code = errorCode(error);
  if (code === "ECONNREFUSED") return { code: "port-closed", message: "port closed" };
  if (code === "ECONNRESET" || code === "EPIPE") return HUNG_UP;
  return { code: "unreachable", message: `unreachable: ${code ?? reasonOf(error)}` };
}

export function mostTelling(problems: readonly Problem[]): Problem | undefined {
  return problems.toSorted((a, b) => RANKING.indexOf(a.code) - RANKING.indexOf(b.code))[0];
}
