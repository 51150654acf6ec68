// Checks a certificate's dates against verified time: node check-certificate.mjs cert.pem
import { X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { measure } from "roughtime-resource";

try {
  const { validFrom, validTo } = new X509Certificate(readFileSync(process.argv[2] ?? 0));
  const clock = await measure();
  const { earliest, latest } = clock.now();

  // A verdict must hold at every time that it could be now.
  const [from, to] = [new Date(validFrom), new Date(validTo)];
  const valid = from <= earliest && latest <= to;
  const invalid = latest < from || to < earliest;
  console.log(
    `${valid ? "valid" : invalid ? "not valid" : "too close to call"}: it runs from ${validFrom} to ${validTo}`,
  );
  console.log(
    `${clock.signers.join(", ")} put the time between ${earliest.toISOString()} and ${latest.toISOString()}`,
  );
  process.exitCode = valid ? 0 : 1;
} catch (error) {
  console.error(`cannot check the certificate: ${error.message}`);
  process.exitCode = 2;
}
