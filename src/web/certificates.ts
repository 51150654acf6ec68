// TLS judges a certificate's dates by the host's clock. This holds them to the verified time as well.
import type { DetailedPeerCertificate } from "node:tls";
import { advance, formatOffset, hostSkew, type Reading, SKEW_LIMIT } from "../clock/reading.ts";
import { Failure } from "../input/failure.ts";
import { UTC } from "../time/calendar.ts";
import { hostNow } from "../time/host.ts";
import { fromMillis, type Instant } from "../time/instant.ts";
import { formatForPeople } from "../time/rfc3339.ts";

const RENEW = "Have its owner renew it.";
const UNKNOWN_ISSUER =
  /^(UNABLE_TO_(GET_ISSUER|VERIFY_LEAF)|(DEPTH_ZERO_)?SELF_SIGNED_CERT|CERT_UNTRUSTED|CERT_SIGNATURE)/;

function chainFrom(leaf: DetailedPeerCertificate): Set<DetailedPeerCertificate> {
  const chain = new Set([leaf]);
  // The iterator follows the set as it grows, and a root is its own issuer.
  for (const { issuerCertificate } of chain) if (issuerCertificate) chain.add(issuerCertificate);
  return chain;
}

/** The fault in the dates of a chain that the handshake has accepted, if there is one. */
export function checkDates(leaf: DetailedPeerCertificate, reading: Reading): Failure | undefined {
  const host = hostNow();
  const { estimate } = advance(reading, host.tick);
  for (const certificate of chainFrom(leaf)) {
    const from = fromMillis(Date.parse(certificate.valid_from));
    const to = fromMillis(Date.parse(certificate.valid_to));
    const holdsAt = (instant: Instant): boolean => from <= instant && instant <= to;
    // Servers send spare issuers. One that the host's clock rules out too took no part in the handshake.
    if (holdsAt(estimate) || (certificate !== leaf && !holdsAt(host.wall))) continue;
    const subject = certificate === leaf ? "its certificate" : "an issuer of its certificate";
    const fault =
      estimate > to
        ? `expired at ${formatForPeople(to, UTC)}`
        : `is not valid until ${formatForPeople(from, UTC)}`;
    return new Failure(`by the verified time, ${subject} ${fault}. ${RENEW}`);
  }
  return undefined;
}

function explainDates(isExpired: boolean, reading: Reading): string {
  const fault = `its certificate ${isExpired ? "has expired" : "is not valid yet"}`;
  const { offset, excess } = hostSkew(reading, hostNow());
  const clockMayBeToBlame = excess > SKEW_LIMIT && offset > 0n === isExpired;
  return clockMayBeToBlame
    ? `${fault} by this host's clock, which is ${formatOffset(offset)}. TLS reads that clock, so set it right: check the host's NTP.`
    : `${fault}. ${RENEW}`;
}

/** The cause and the fix, if `code` is one by which Node refuses a certificate. */
export function explainHandshake(code: string, reading: Reading): string | undefined {
  if (code === "CERT_HAS_EXPIRED" || code === "CERT_NOT_YET_VALID")
    return explainDates(code === "CERT_HAS_EXPIRED", reading);
  if (code === "ERR_TLS_CERT_ALTNAME_INVALID")
    return "its certificate is for another name. Use a name that the certificate has.";
  return UNKNOWN_ISSUER.test(code)
    ? `its certificate is not signed by a trusted authority (${code}). Put the authority's certificate in ca_certs.`
    : undefined;
}
