// One entry of a server list, in the RFC's form (RFC 10049 §8.3) or the short one.
import * as z from "zod/mini";
import builtIn from "../../assets/servers.json" with { type: "json" };
import { Failure } from "../input/failure.ts";
import { complaint, parsed, parsedText, parseWith } from "../input/schema.ts";
import { printable, tidy } from "../input/words.ts";
import { fromBase64, toBase64 } from "../roughtime/bytes.ts";
import { isGoogle, type RequestShape } from "../roughtime/request.ts";
import { KEY_SIZE } from "../roughtime/signature.ts";
import { ADDRESS_FIX, type Address, familyOf, formatAddress, parseAddress } from "./address.ts";
import { type ListedVersion, parseListedVersion, shapesFor } from "./shapes.ts";

interface Transport {
  readonly protocol: "udp" | "tcp";
  /** Set by `udp4`, `udp6` and their like. */
  readonly family: 4 | 6 | undefined;
}

export interface Endpoint extends Address, Transport {
  /** What to send, in turn. */
  readonly shapes: readonly [RequestShape, ...RequestShape[]];
}

export interface Server {
  readonly name: string;
  readonly publicKey: Uint8Array;
  readonly endpoints: readonly Endpoint[];
}

interface SkippedEntry {
  readonly name: string;
  readonly keyType: string;
}

const MAX_NAME_LENGTH = 100;
const KEY_FIX = "Write the server's Ed25519 public key: 32 bytes, in base64 (44 characters) or hex (64).";
const PROTOCOL_FIX = 'Write "udp" or "tcp".';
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

function parseTransport(text: string): Transport {
  const [, protocol, family] = /^(udp|tcp)([46])?$/.exec(tidy(text).toLowerCase()) ?? [];
  if (protocol !== "udp" && protocol !== "tcp") throw new Failure(PROTOCOL_FIX);
  return { protocol, family: family === undefined ? undefined : family === "4" ? 4 : 6 };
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

const headingSchema = z.object({ name: labelSchema, publicKeyType: labelSchema }, { error: ENTRY_FIX });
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

function endpointsOf(at: Address, typed: Transport | undefined, shapes: readonly RequestShape[]): Endpoint[] {
  const transports = typed === undefined ? ["udp", "tcp"].map(parseTransport) : [typed];
  return transports.flatMap((transport) => {
    const [first, ...rest] = shapes.filter((shape) => transport.protocol === "udp" || !isGoogle(shape));
    return first === undefined ? [] : [{ ...at, ...transport, shapes: [first, ...rest] }];
  });
}

/** `path` names the entry in messages. */
export function parseServerEntry(value: unknown, path: string): Server | SkippedEntry {
  const { name, publicKeyType: keyType } = parseWith(headingSchema, value, path);
  if (typeof keyType === "string" && keyType.toLowerCase() !== "ed25519")
    return { name: name || path, keyType };

  const entry = parseWith(bodySchema, value, path);
  const key = entry.publicKey ?? entry.public_key;
  if (!key)
    throw new Failure(complaint(`${path}.${entry.addresses ? "publicKey" : "public_key"}`, key, KEY_FIX));
  const addresses = [
    ...(entry.addresses ?? []),
    ...(entry.address ? [{ address: entry.address, protocol: entry.protocol }] : []),
  ];
  const [first] = addresses;
  if (first === undefined)
    throw new Failure(`${path} has no address. ${entry.addresses ? ADDRESSES_FIX : ENTRY_FIX}`);

  const shapes = shapesFor(effectiveVersion(entry.version ?? undefined, key));
  const endpoints = addresses.flatMap((each) =>
    endpointsOf(each.address, each.protocol ?? undefined, shapes),
  );
  if (endpoints.length === 0)
    throw new Failure(`${path} asks for Google's format over TCP, which does not exist. Use "udp".`);
  const mismatch = endpoints.find(
    ({ host, family }) => family !== undefined && (familyOf(host) ?? family) !== family,
  );
  if (mismatch !== undefined) {
    throw new Failure(
      `${path}: ${mismatch.host} is not an IPv${mismatch.family} address. Write "${mismatch.protocol}" as its protocol.`,
    );
  }
  return { name: name || formatAddress(first.address), publicKey: key, endpoints };
}
