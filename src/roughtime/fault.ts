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
export class PacketFault extends Error {
  override readonly name = "PacketFault";
  readonly code: FaultCode;

  constructor(code: FaultCode, message: string) {
    super(message);
    this.code = code;
  }
}

export function malformed(detail: string): PacketFault {
  return new PacketFault("malformed", `malformed packet: ${detail}`);
}

/** The result of `read`, or the fault that it found. */
export function orFault<T>(read: () => T): T | PacketFault {
  try {
    return read();
  } catch (error) {
    if (error instanceof PacketFault) return error;
    throw error;
  }
}
