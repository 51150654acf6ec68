type FaultCode =
  | "malformed"
  | "version"
  | "nonce"
  | "merkle"
  | "wrong-key"
  | "draft-context"
  | "response-signature"
  | "delegation-expired"
  | "zero-radius";

/** Why a packet is not valid. Servers spoil some replies on purpose, so it is no evidence of lying. */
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

/** The result of `read`, or the fault that it found. */
export function orFault<T>(read: () => T): T | Fault {
  try {
    return read();
  } catch (error) {
    if (error instanceof Fault) return error;
    throw error;
  }
}
