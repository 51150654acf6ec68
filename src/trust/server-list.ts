import builtIn from "../../assets/servers.json" with { type: "json" };
import { type Document, parseJson } from "../input/document.ts";
import { Failure } from "../input/failure.ts";
import { complaint, isMapping } from "../input/schema.ts";
import { listed, nearest, quote } from "../input/words.ts";
import { min } from "../time/instant.ts";
import { isLoopback } from "./address.ts";
import { hasOwnVote, parseServerEntry, type Server, type SkippedEntry } from "./server-entry.ts";

export interface ServerList {
  /** One for each distinct key. */
  readonly servers: readonly Server[];
  /** The entries whose key is of a type that we cannot use. */
  readonly skipped: readonly SkippedEntry[];
  readonly warnings: readonly string[];
}

const MAX_SERVERS = 64;
const MAX_ENDPOINTS = 16;
const EXAMPLE = '[{"address": "host:5319", "public_key": "base64 or hex"}]';

const CLOUDFLARE = "roughtime.cloudflare.com";
const RETIRED_CLOUDFLARE_KEY = "gD63hSj3ScS+wuOeGrubXlq35N1c5Lby/S+T7MNTjxo=";

function cloudflareWarnings({ id, name, endpoints, retired }: Server): string[] {
  const retiredPort = endpoints.some(({ host, port }) => host === CLOUDFLARE && port === 2002);
  if (retired !== undefined || (!retiredPort && id !== RETIRED_CLOUDFLARE_KEY)) return [];
  const current = builtIn.servers.find((server) => server.name === CLOUDFLARE);
  return [
    `${name}: Cloudflare has retired port 2002 and the key gD63…. Use ${current?.addresses[0]?.address} with the key ${current?.publicKey}`,
  ];
}

/** An entry may hold anything, but a slip in one of these two would give a key a vote that it should not have. */
function typoWarnings(name: string, typed: object): string[] {
  return Object.keys(typed).flatMap((key) => {
    const meant = nearest(key, ["operator", "retired"], 2);
    return meant === undefined || meant === key ? [] : [`${name}: ${quote(key)} is ignored. Write ${meant}.`];
  });
}

function sharedHostWarnings(servers: readonly Server[]): string[] {
  const byHost = new Map<string, Set<Server>>();
  for (const server of servers) {
    for (const host of server.endpoints.map(({ host }) => host.replace(/\.$/, "")))
      if (!isLoopback(host)) byHost.set(host, (byHost.get(host) ?? new Set<Server>()).add(server));
  }
  return [...byHost].flatMap(([host, [...sharing]]) =>
    sharing.length > 1 && sharing.some(hasOwnVote)
      ? [
          `${listed([...new Set(sharing.map(({ name }) => name))])}: ${sharing.length} keys share the host ${host}, and each has a vote. If one party holds them, give them the same operator; if not, give each a different operator.`,
        ]
      : [],
  );
}

/** Two entries with one key are one server. If either is retired, the key is. */
function joined(first: Server, second: Server, path: string): Server {
  if (!hasOwnVote(first) && !hasOwnVote(second) && first.operator !== second.operator) {
    throw new Failure(
      `${path} has the key of ${first.name}, but the operator ${second.operator} in place of ${first.operator}. One key has one operator: write the same in both.`,
    );
  }
  const [retired, ...others] = [first, second].flatMap((server) => server.retired ?? []);
  return {
    ...first,
    operator: hasOwnVote(first) ? second.operator : first.operator,
    retired: retired === undefined ? undefined : min(retired, ...others),
    endpoints: [...first.endpoints, ...second.endpoints],
  };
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
  const skipped: SkippedEntry[] = [];
  for (const [index, typed] of entries.entries()) {
    const entry = parseServerEntry(typed, `${path}[${index}]`);
    if ("keyType" in entry) {
      skipped.push(entry);
      warnings.push(
        `${entry.name} is skipped: its key is of type ${quote(entry.keyType)}, and only "ed25519" is supported.`,
      );
      continue;
    }
    const twin = byKey.get(entry.id);
    if (twin !== undefined && twin.name !== entry.name) {
      warnings.push(`${entry.name} has the key of ${twin.name}, so they count as one server.`);
    }
    const server = twin ? joined(twin, entry, `${path}[${index}]`) : entry;
    byKey.set(entry.id, { ...server, endpoints: server.endpoints.slice(0, MAX_ENDPOINTS) });
    warnings.push(...cloudflareWarnings(entry), ...typoWarnings(entry.name, typed));
  }
  const servers = [...byKey.values()];
  return { servers, skipped, warnings: [...warnings, ...sharedHostWarnings(servers)] };
}
