// The authorities that TLS believes: Node's, the worker's, and those of `ca_certs`.
import { readdirSync } from "node:fs";
import type { SecureContext } from "node:tls";
import { readIfThere } from "../input/document.ts";

/** Where Concourse mounts the worker's certificates. Node does not look there. */
const WORKER_CERTS = "/etc/ssl/certs";

/** Each comes out in the one layout that OpenSSL reads, however a template has indented or folded it. */
export function pemCertificates(text: string): string[] {
  const blocks = text.matchAll(/-----BEGIN CERTIFICATE-----([A-Za-z\d+/=\s]+)-----END CERTIFICATE-----/g);
  return Array.from(blocks, ([, base64 = ""]) => {
    const lines = base64.replace(/\s/g, "").replace(/.{1,64}/g, "$&\n");
    return `-----BEGIN CERTIFICATE-----\n${lines}-----END CERTIFICATE-----\n`;
  });
}

function workerCertFiles(): string[] {
  try {
    return readdirSync(WORKER_CERTS).map((name) => `${WORKER_CERTS}/${name}`);
  } catch {
    return [];
  }
}

/** Parsing some hundred roots is slow, so it is done once for each source. */
const contexts = new WeakMap<readonly string[], SecureContext>();

export function trustedRoots(caCerts: readonly string[]): SecureContext {
  const known = contexts.get(caCerts);
  if (known !== undefined) return known;
  const { createSecureContext, rootCertificates } = process.getBuiltinModule("node:tls");
  const files = [process.env.NODE_EXTRA_CA_CERTS ?? "", ...workerCertFiles()];
  const texts = [...rootCertificates, ...files.map((path) => String(readIfThere(path) ?? "")), ...caCerts];
  // Most roots come three times over: from Node, from the worker's bundle, and from a file of their own.
  const context = createSecureContext({ ca: [...new Set(texts.flatMap(pemCertificates))] });
  contexts.set(caCerts, context);
  return context;
}
