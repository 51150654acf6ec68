// One entry of a server list, in the RFC's form (RFC 10049 §8.3) or the short one.
import * as z from "zod/mini";
import builtIn from "../../assets/servers.json" with { type: "json" };
import { Failure } from "../input/failure.ts";
import { complaint, parsed, parsedText, parseWith } from "../input/schema.ts";
import { printable, tidy } from "../input/words.ts";
import { fromBase64, toBase64 } from "../roughtime/bytes.ts";
import { KEY_SIZE } from "../roughtime/signature.ts";
import { UTC } from "../time/calendar.ts";
import { DATE_FIX, parseDate, resolveDate } from "../time/date.ts";
import type { Instant } from "../time/instant.ts";
import { ADDRESS_FIX, type Address, formatAddress, parseAddress } from "./address.ts";
import { type Endpoint, endpointsAt, PROTOCOL_FIX, parseTransport } from "./endpoint.ts";
import { type ListedVersion, parseListedVersion, shapesFor } from "./shapes.ts";

export interface Server {
  /** Its key in base64. Two servers may share a name, but never this. */
  readonly id: string;
  readonly name: string;
  readonly publicKey: Uint8Array;
  /** Whose vote it casts: the entry's `operator` in lower case and in quotes, or else its own key. */
  readonly operator: string;
  /** From then on its signatures count for nothing. It is never asked. */
  readonly retired: Instant | undefined;
  readonly endpoints: readonly Endpoint[];
  /** The entry's `version` keeps some requests from being sent, and the built-in list does not bear it out. */
  readonly isVersionLimited: boolean;
}

export interface SkippedEntry extends Pick<Server, "name" | "operator" | "retired"> {
  readonly keyType: string;
}

const MAX_NAME_LENGTH = 100;
const KEY_FIX = "Write the server's Ed25519 public key: 32 bytes, in base64 (44 characters) or hex (64).";
const ADDRESSES_FIX = 'Write a list such as [{"protocol": "udp", "address": "host:5319"}].';
const ENTRY_FIX = 'Write an entry such as {address: "host:5319", public_key: "base64 or hex"}.';

export function parsePublicKey(typed: string): Uint8Array {
  const text = tidy(typed);
  const key = /^[\da-f]{64}$/i.test(text) ? Buffer.from(text, "hex") : fromBase64(text);
  if (key?.length !== KEY_SIZE) throw new Failure(KEY_FIX);
  return key;
}

export function parseServerAddress(text: string): Address {
  const address = parseAddress(text);
  if (address.port === 0) throw new Failure("No server listens on port 0. Write the server's own port.");
  return address;
}

function parseLabel(text: string): string {
  return printable(tidy(text)).slice(0, MAX_NAME_LENGTH);
}

const labelSchema = z.nullish(parsedText(parseLabel, "Write it as text, in quotes."));
const addressSchema = parsedText(parseServerAddress, ADDRESS_FIX);
const protocolSchema = z.nullish(parsedText(parseTransport, PROTOCOL_FIX));
const keySchema = z.nullish(parsedText(parsePublicKey, KEY_FIX));
const addressesSchema = z.array(
  z.object({ address: addressSchema, protocol: protocolSchema }, { error: ADDRESSES_FIX }),
  { error: ADDRESSES_FIX },
);

// Lists made for 1.0.0, which ignored these two keys, may hold values that are not text.
const operatorSchema = z.nullish(
  parsed((value) => parseLabel(typeof value === "string" ? value : JSON.stringify(value))),
);
const retiredSchema = z.pipe(
  z.transform((value: unknown): unknown => value || undefined),
  z.optional(parsedText((text) => resolveDate(parseDate(text), UTC), DATE_FIX)),
);

const headingSchema = z.object(
  {
    name: labelSchema,
    publicKeyType: labelSchema,
    operator: operatorSchema,
    retired: z.optional(retiredSchema),
  },
  { error: ENTRY_FIX },
);
const bodySchema = z.object({
  version: z.nullish(parsed(parseListedVersion)),
  publicKey: keySchema,
  public_key: keySchema,
  addresses: z.nullish(addressesSchema),
  address: z.nullish(addressSchema),
  protocol: protocolSchema,
});

/** The built-in list knows better than a list that gives no exact version. */
function effectiveVersion(listed: ListedVersion | undefined, key: Uint8Array): ListedVersion | undefined {
  if (listed !== undefined && listed !== "ietf") return listed;
  return builtIn.servers.find((server) => server.publicKey === toBase64(key))?.version ?? listed;
}

export function hasOwnVote({ operator, id }: Server): boolean {
  return operator === id;
}

/** `path` names the entry in messages. */
export function parseServerEntry(value: unknown, path: string): Server | SkippedEntry {
  const { name, publicKeyType: keyType, retired, ...heading } = parseWith(headingSchema, value, path);
  const operator = heading.operator ? JSON.stringify(heading.operator.toLowerCase().normalize()) : undefined;
  if (typeof keyType === "string" && keyType.toLowerCase() !== "ed25519")
    return { name: name || path, operator: operator ?? path, retired, keyType };

  const entry = parseWith(bodySchema, value, path);
  const key = entry.publicKey ?? entry.public_key;
  if (!key)
    throw new Failure(complaint(`${path}.${entry.addresses ? "publicKey" : "public_key"}`, key, KEY_FIX));
  const addresses = [
    ...(entry.addresses ?? []),
    ...(entry.address ? [{ address: entry.address, protocol: entry.protocol }] : []),
  ];
  const [first] = addresses;
  if (first === undefined && retired === undefined)
    throw new Failure(`${path} has no address. ${entry.addresses ? ADDRESSES_FIX : ENTRY_FIX}`);

  const shapes = shapesFor(effectiveVersion(entry.version ?? undefined, key));
  const id = toBase64(key);
  return {
    id,
    name: name || (first ? formatAddress(first.address) : id),
    publicKey: key,
    operator: operator ?? id,
    retired,
    endpoints: endpointsAt(addresses, shapes, path),
    isVersionLimited: JSON.stringify(shapes) !== JSON.stringify(shapesFor(effectiveVersion(undefined, key))),
  };
}
