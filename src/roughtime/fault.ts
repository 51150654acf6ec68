/** The most telling first: a packet says more than silence, and silence more than an IPv6 address with no route. */
const CODES = [
  "delegation-expired",
  "draft-context",
  "zero-radius",
  "wrong-key",
  "response-signature",
  "version",
  "merkle",
  "nonce",
  "malformed",
  "proxy-refused",
  "proxy-unusable",
  "hung-up",
  "no-reply",
  "not-sent",
  "port-closed",
  "unreachable",
  "name-not-found",
  "no-resolver",
] as const;

export type FaultCode = (typeof CODES)[number];

/** Why a packet is not valid, or never came. Servers spoil some replies on purpose, so it is no evidence of lying. */
export class Fault extends Error {
  override readonly name = "Fault";
  readonly code: FaultCode;

  constructor(code: FaultCode, message: string) {
    super(message);
    this.code = code;
  }
}

export function malformed(detail: string): Fault {
  return new Fault("malformed", `malformed packet: ${detail}`);
}

export function mostTelling(first: Fault, ...others: readonly Fault[]): Fault {
  return others.reduce((a, b) => (CODES.indexOf(b.code) < CODES.indexOf(a.code) ? b : a), first);
}

/** The result of `read`, or the fault that it found. */
export function orFault<T>(read: () => T): T | Fault {
  try {
    return read();
  } catch (error) {
    if (error instanceof Fault) return error;
    throw error;
  }
}
