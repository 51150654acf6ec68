// Which requests to send, in turn, for each `version` that a server list can give.
import { Failure } from "../input/failure.ts";
import { tidy } from "../input/words.ts";
import type { RequestShape } from "../roughtime/request.ts";
import { VERSION } from "../roughtime/wire.ts";

export type ListedVersion = number | "google" | "ietf";

/** The number that some lists give to Google's format. */
const GOOGLE_NUMBER = 3_000_600_613;

// Cloudflare's server answers only a packet of exactly 1024 bytes; another needs a message of 1024.
const SMALL = 1024;
const LARGE = 1036;

const { rfc10049, draft07, draft08, draft11, draft12 } = VERSION;
const GOOGLE: RequestShape = { versions: [], size: SMALL };
const CURRENT: readonly RequestShape[] = [LARGE, SMALL].map((size) => ({
  versions: [rfc10049, draft12],
  size,
}));

// One server reads only the first four versions, and one takes only a single version.
const ANY_IETF: readonly RequestShape[] = [
  { versions: [rfc10049, draft08, draft11, draft12], size: LARGE },
  { versions: [draft08, draft11], size: SMALL },
  { versions: [draft12], size: SMALL },
];

export function parseListedVersion(value: unknown): ListedVersion {
  const text =
    typeof value === "string" || typeof value === "number" ? tidy(String(value)).toLowerCase() : "";
  if (text === "google-roughtime" || Number(text) === GOOGLE_NUMBER) return "google";
  if (text === "ietf-roughtime") return "ietf";
  if (/^(\d{1,10}|0x[\da-f]{1,8})$/.test(text)) return Number(text);
  throw new Failure('Write a number such as 1, or "IETF-Roughtime" or "Google-Roughtime", or leave it out.');
}

export function shapesFor(version: ListedVersion | undefined): readonly RequestShape[] {
  switch (version) {
    case rfc10049:
    case draft12:
      return CURRENT;
    case draft07:
    case draft08:
    case draft11:
      return [{ versions: [version], size: SMALL }];
    case "google":
      return [GOOGLE];
    case undefined:
      return ANY_IETF.toSpliced(1, 0, GOOGLE);
    default:
      // A list gives a server's highest version, so one that we do not know may still speak ours.
      return ANY_IETF;
  }
}
