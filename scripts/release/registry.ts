// The two questions that a release asks its registry: may we push, and is the version there already?
// The builder does the pushing, but neither builder can ask without pushing something.
import { errorCode, Failure, reasonOf } from "../../src/input/failure.ts";
import { CONFIG_FILE, findLogin } from "./login.ts";

const TIMEOUT_MS = 30_000;
const MANIFEST_TYPES = [
  "application/vnd.oci.image.index.v1+json",
  "application/vnd.oci.image.manifest.v1+json",
  "application/vnd.docker.distribution.manifest.list.v2+json",
  "application/vnd.docker.distribution.manifest.v2+json",
];

/** Without a dot or a port, the builders would take the first part for an account on Docker Hub. */
const HOST = /^(localhost|[\w-]+(\.[\w-]+)+|[\w.-]+:\d+)$/;
/** One part of a name between slashes, as the OCI distribution specification has it. */
const NAME_PART = /^[a-z0-9]+((\.|__?|-+)[a-z0-9]+)*$/;

export interface Repository {
  readonly host: string;
  readonly name: string;
  readonly isPlainHttp: boolean;
}

export function parseRepository(text: string, isPlainHttp: boolean): Repository {
  const [host = "", ...parts] = text.split("/");
  const isHost = HOST.test(host) && URL.canParse(`https://${host}`);
  if (!isHost || parts.length === 0 || !parts.every((part) => NAME_PART.test(part)))
    throw new Failure(
      `"${text}" is not REGISTRY/NAME. Write the registry's host and a name in lower case, with no scheme and no tag, as in docker.io/team/roughtime-resource.`,
    );
  return {
    host,
    name: parts.join("/"),
    isPlainHttp: isPlainHttp || /^(localhost|127(\.\d+){3})(:|$)/.test(host),
  };
}

function locate({ host, name, isPlainHttp }: Repository, path: string): URL {
  const server = host === "docker.io" ? "registry-1.docker.io" : host;
  return new URL(`${isPlainHttp ? "http" : "https"}://${server}/v2/${name}/${path}`);
}

async function send(url: URL, init: RequestInit): Promise<Response> {
  try {
    return await fetch(url, { ...init, signal: AbortSignal.timeout(TIMEOUT_MS) });
  } catch (error) {
    const cause = (error instanceof Error && error.cause) || error;
    // For a name with several addresses, the error has a code and no message.
    const reason = reasonOf(cause).trim() || errorCode(cause);
    const advice = ["Check the host and the port, and that the registry is running."];
    if (url.protocol === "https:")
      advice.push(
        "A private certificate authority goes in NODE_EXTRA_CA_CERTS, and a registry with no TLS needs --plain-http.",
      );
    throw new Failure(`cannot reach ${url.origin}: ${reason}.\n${advice.join(" ")}`);
  }
}

/** The Authorization header that a registry's challenge asks for, or nothing if we have none to give. */
async function answerChallenge(repository: Repository, challenge: string): Promise<string | undefined> {
  const login = findLogin(repository.host);
  const basic = login && "basic" in login ? `Basic ${login.basic}` : undefined;
  if (!/^Bearer /i.test(challenge)) return basic;

  const read = (key: string): string => new RegExp(`\\b${key}="([^"]*)"`).exec(challenge)?.[1] ?? "";
  const realm = new URL(read("realm"));
  if (realm.protocol !== "https:" && !repository.isPlainHttp)
    throw new Failure(
      `${repository.host} asks for the login at ${realm.origin}, which has no TLS. It was not sent.`,
    );
  const query = { service: read("service"), scope: `repository:${repository.name}:pull,push` };

  let response: Response;
  if (login && "refreshToken" in login) {
    const grant = {
      grant_type: "refresh_token",
      refresh_token: login.refreshToken,
      client_id: "roughtime-resource",
    };
    response = await send(realm, { method: "POST", body: new URLSearchParams({ ...query, ...grant }) });
  } else {
    for (const [key, value] of Object.entries(query)) realm.searchParams.set(key, value);
    response = await send(realm, { headers: basic ? { authorization: basic } : {} });
  }
  if (!response.ok) return undefined;
  const { token, access_token } = (await response.json()) as Record<string, string>;
  return `Bearer ${token ?? access_token}`;
}

/** Logs in anew for each request, since a token lasts less long than a build. */
async function ask(repository: Repository, method: string, url: URL): Promise<Response> {
  const headers = { accept: MANIFEST_TYPES.join() };
  const response = await send(url, { method, headers });
  if (response.status !== 401) return response;
  const authorization = await answerChallenge(repository, response.headers.get("www-authenticate") ?? "");
  return authorization ? send(url, { method, headers: { ...headers, authorization } }) : response;
}

/** Starts an upload and cancels it, which stores nothing. */
export async function requirePushAccess(repository: Repository): Promise<void> {
  const { host, name } = repository;
  const uploads = locate(repository, "blobs/uploads/");
  const { status, headers } = await ask(repository, "POST", uploads);
  if (status === 401 || status === 403) {
    const cause = findLogin(host)
      ? `${host} does not let the login in ${CONFIG_FILE} push to ${name}. Use an account that may`
      : `${host} wants a login, and ${CONFIG_FILE} has none for it`;
    throw new Failure(`${cause}. Run: docker login ${host}`);
  }
  if (status !== 202)
    throw new Failure(
      `${host} answered an upload to ${name} with status ${status}. Some registries need the repository to be created first.`,
    );
  const upload = new URL(headers.get("location") ?? "", uploads);
  if (upload.origin === uploads.origin) await ask(repository, "DELETE", upload);
}

/** Only a plain "not found" lets a release go on. */
export async function requireNewVersion(repository: Repository, version: string): Promise<void> {
  const { status, headers } = await ask(repository, "HEAD", locate(repository, `manifests/${version}`));
  if (status === 404) return;
  const image = `${repository.host}/${repository.name}:${version}`;
  if (status !== 200)
    throw new Failure(
      `cannot tell whether ${image} exists: the registry answered with status ${status}. Try again.`,
    );
  throw new Failure(
    `${image} exists, with the digest ${headers.get("docker-content-digest") ?? "that its registry shows"}.
A new digest would reset the history of every timer that uses this tag. Raise the version in package.json.`,
  );
}
