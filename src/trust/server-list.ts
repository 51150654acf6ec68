import builtIn from "../../assets/servers.json" with { type: "json" };
import { type Document, parseJson } from "../input/document.ts";
import { Failure } from "../input/failure.ts";
import { complaint, isMapping } from "../input/schema.ts";
import { quote } from "../input/words.ts";
import { toBase64 } from "../roughtime/bytes.ts";
import { parseServerEntry, type Server } from "./server-entry.ts";

export interface ServerList {
  /** One for each distinct key. */
  readonly servers: readonly Server[];
  /** How many entries have a key of a type that we cannot use. */
  readonly skipped: number;
  readonly warnings: readonly string[];
}

const MAX_SERVERS = 64;
const MAX_ENDPOINTS = 16;
const EXAMPLE = '[{"address": "host:5319", "public_key": "base64 or hex"}]';

const CLOUDFLARE = "roughtime.cloudflare.com";
const RETIRED_CLOUDFLARE_KEY = "gD63hSj3ScS+wuOeGrubXlq35N1c5Lby/S+T7MNTjxo=";

function retirementWarnings({ name, publicKey, endpoints }: Server): string[] {
  const retiredPort = endpoints.some(({ host, port }) => host === CLOUDFLARE && port === 2002);
  if (!retiredPort && toBase64(publicKey) !== RETIRED_CLOUDFLARE_KEY) return [];
  const current = builtIn.servers.find((server) => server.name === CLOUDFLARE);
  return [
    `${name}: Cloudflare has retired port 2002 and the key gD63…. Use ${current?.addresses[0]?.address} with the key ${current?.publicKey}`,
  ];
}

/** Takes a list of entries, or an object with one under `servers`. */
export function parseServerList(document: Document): ServerList {
  const { name } = document;
  const parsed = parseJson(document, `Give one JSON value, such as ${EXAMPLE}.`);
  const nested = isMapping(parsed) && "servers" in parsed;
  const [entries, path] = nested ? [parsed.servers, `${name}.servers`] : [parsed, name];
  if (!Array.isArray(entries) || entries.length === 0) {
    throw new Failure(complaint(path, entries, `Write a list of one or more servers, such as ${EXAMPLE}.`));
  }
  if (entries.length > MAX_SERVERS) {
    throw new Failure(
      `${path} has ${entries.length} servers, and the limit is ${MAX_SERVERS}. Shorten the list.`,
    );
  }

  const byKey = new Map<string, Server>();
  const warnings: string[] = [];
  let skipped = 0;
  for (const [index, typed] of entries.entries()) {
    const entry = parseServerEntry(typed, `${path}[${index}]`);
    if ("keyType" in entry) {
      skipped++;
      warnings.push(
        `${entry.name} is skipped: its key is of type ${quote(entry.keyType)}, and only "ed25519" is supported.`,
      );
      continue;
    }
    const key = toBase64(entry.publicKey);
    const twin = byKey.get(key);
    if (twin !== undefined && twin.name !== entry.name) {
      warnings.push(`${entry.name} has the key of ${twin.name}, so they count as one server.`);
    }
    const endpoints = [...(twin?.endpoints ?? []), ...entry.endpoints];
    byKey.set(key, { ...(twin ?? entry), endpoints: endpoints.slice(0, MAX_ENDPOINTS) });
    warnings.push(...retirementWarnings(entry));
  }
  return { servers: [...byKey.values()], skipped, warnings };
}
