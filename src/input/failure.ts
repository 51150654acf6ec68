type FailureCode = "bad-input" | "no-quorum" | "no-calendar" | "invalid-proof" | "contradiction";

/** A fault whose message names the cause and the fix, and is printed without a stack trace. */
export class Failure extends Error {
  override readonly name = "Failure";
  readonly code: FailureCode;

  /** Each bundle that is loaded on demand has its own copy of this class. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return value instanceof Error && value.name === "Failure";
  }

  constructor(message: string, code: FailureCode = "bad-input") {
    super(message);
    this.code = code;
  }
}

const SYSTEM_ERRORS: Record<string, string> = {
  EACCES: "permission is denied",
  EADDRINUSE: "the port is in use",
  EADDRNOTAVAIL: "this host has no such address",
  EEXIST: "a file of that name exists",
  EISDIR: "it is a folder",
  ENOENT: "there is no such file or folder",
  ENOSPC: "the disk is full",
  ENOTDIR: "a part of the path is not a folder",
  EPERM: "permission is denied",
  EROFS: "the file system is read-only",
};

/** The `errno` name of a system error, such as `ENOENT`. */
export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && "code" in error ? String(error.code) : undefined;
}

/** Why a call failed, in words that can follow a colon. */
export function reasonOf(error: unknown): string {
  return SYSTEM_ERRORS[errorCode(error) ?? ""] ?? (error instanceof Error ? error.message : String(error));
}
