// The root key on disk: PKCS #8 in PEM, as `openssl genpkey -algorithm ed25519` writes it.
import { createPrivateKey, generateKeyPairSync, type KeyObject } from "node:crypto";
import { statSync, writeFileSync } from "node:fs";
import { readFile, unwritable } from "../input/document.ts";
import { errorCode, Failure } from "../input/failure.ts";

const OWNER_ONLY = 0o600;
const GROUP_AND_OTHERS = 0o077;

function extractSecretKey(key: KeyObject): Uint8Array {
  return Buffer.from(key.export({ format: "jwk" }).d ?? "", "base64url");
}

function parsePem(text: string): KeyObject | undefined {
  try {
    return createPrivateKey(text);
  } catch {
    return undefined;
  }
}

/** Writes a new key, never over an existing file, and gives its secret. */
export function createKeyFile(path: string): Uint8Array {
  const { privateKey } = generateKeyPairSync("ed25519");
  try {
    writeFileSync(path, privateKey.export({ type: "pkcs8", format: "pem" }), {
      flag: "wx",
      mode: OWNER_ONLY,
      flush: true,
    });
  } catch (error) {
    const fix =
      errorCode(error) === "EEXIST"
        ? "A key is never overwritten; choose another name."
        : "Choose a folder that you can write to.";
    throw unwritable(path, error, fix);
  }
  return extractSecretKey(privateKey);
}

export function readKeyFile(path: string): Uint8Array {
  const { name, text } = readFile(path);
  const mode = statSync(path).mode & 0o777;
  if ((mode & GROUP_AND_OTHERS) !== 0) {
    throw new Failure(
      `${name} is open to other users (mode ${mode.toString(8)}), and whoever can read it can sign any time. Run: chmod 600 ${name}`,
    );
  }
  const key = parsePem(text);
  if (key?.asymmetricKeyType !== "ed25519") {
    throw new Failure(
      `${name} is not an unencrypted Ed25519 private key in PEM. Make one with: roughtime-resource keygen FILE`,
    );
  }
  return extractSecretKey(key);
}
