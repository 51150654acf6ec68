// Authorities and certificates that are made for one test run.
import { KeyObject } from "node:crypto";
import * as x509 from "@peculiar/x509";

const ALGORITHM = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };
let serial = 0;

interface Options {
  /** Host names and IP addresses. */
  names?: string[];
  from?: string;
  to?: string;
}

async function newHolder() {
  const keys = await crypto.subtle.generateKey(ALGORITHM, true, ["sign", "verify"]);
  return { keys, subject: `CN=Test ${++serial}` };
}

async function issue(
  { keys, subject },
  issuer,
  extensions,
  { from = "2000-01-01", to = "2200-01-01" }: Options,
) {
  const certificate = await x509.X509CertificateGenerator.create({
    serialNumber: String(1000 + ++serial),
    subject,
    issuer: issuer?.subject ?? subject,
    notBefore: new Date(from),
    notAfter: new Date(to),
    publicKey: keys.publicKey,
    signingKey: (issuer?.keys ?? keys).privateKey,
    signingAlgorithm: ALGORITHM,
    extensions,
  });
  const pem = `${certificate.toString("pem")}\n`;
  return { subject, keys, pem, chain: issuer ? pem + issuer.chain : "" };
}

/** A root, or with `issuer` an intermediate. `pem` is its certificate. */
export const authority = async (options: Options = {}, issuer = undefined) =>
  crossSigned(await newHolder(), issuer, options);

/** A certificate for an authority's name and key, from another issuer. */
export const crossSigned = (holder, issuer, options: Options) =>
  issue(holder, issuer, [new x509.BasicConstraintsExtension(true, undefined, true)], options);

/** The `key` and `cert` of a TLS server. */
export async function credentials(issuer, { names = ["localhost", "127.0.0.1"], ...dates }: Options = {}) {
  const alternatives = names.map((value) => ({ type: /^[\d.]+$/.test(value) ? "ip" : "dns", value }));
  const { keys, chain } = await issue(
    await newHolder(),
    issuer,
    [new x509.SubjectAlternativeNameExtension(alternatives)],
    dates,
  );
  return { key: KeyObject.from(keys.privateKey).export({ type: "pkcs8", format: "pem" }), cert: chain };
}
