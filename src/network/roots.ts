// The authorities that TLS believes: Node's, the worker's, and those of `ca_certs`.
import { readdirSync } from "node:fs";
import type { SecureContext } from "node:tls";
import { readIfThere } from "../input/document.ts";

/** Where Concourse mounts the worker's certificates. Node does not look there. */
const WORKER_CERTS = "/etc/ssl/certs";

export function pemCertificates(text: string): string[] {
  return text.match(/-----BEGIN CERTIFICATE-----\s*\n[A-Za-z\d+/=\s]+\n\s*-----END CERTIFICATE-----/g) ?? [];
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
  const distinct = new Map(texts.flatMap(pemCertificates).map((pem) => [pem.replace(/\s/g, ""), pem]));
  const context = createSecureContext({ ca: [...distinct.values()] });
  contexts.set(caCerts, context);
  return context;
}
