// Finds what `docker login` stored, where both builders look for it.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { Failure, reasonOf } from "../../src/input/failure.ts";

/** `basic` is user:password in base64. Some registries, such as Azure's, hand out a refresh token instead. */
export type Login = { readonly basic: string } | { readonly refreshToken: string };

interface DockerConfig {
  readonly auths?: Record<string, { readonly auth?: string; readonly identitytoken?: string }>;
  readonly credHelpers?: Record<string, string>;
  readonly credsStore?: string;
}

export const CONFIG_FILE = join(process.env.DOCKER_CONFIG || join(homedir(), ".docker"), "config.json");

function readConfig(): DockerConfig {
  try {
    return existsSync(CONFIG_FILE) ? JSON.parse(readFileSync(CONFIG_FILE, "utf8")) : {};
  } catch (error) {
    // The parser's own message would quote the file, and so perhaps a password.
    const reason = error instanceof SyntaxError ? "it is not JSON" : reasonOf(error);
    throw new Failure(`cannot read the logins in ${CONFIG_FILE}: ${reason}.`);
  }
}

function askHelper(helper: string, server: string): Login | undefined {
  const program = `docker-credential-${helper}`;
  const { error, status, stdout } = spawnSync(program, ["get"], { input: server, encoding: "utf8" });
  if (error) throw new Failure(`${CONFIG_FILE} names ${program}, which cannot be run. Put it on the PATH.`);
  if (status !== 0) return undefined;
  const { Username, Secret } = JSON.parse(stdout);
  if (Username === "<token>") return { refreshToken: Secret };
  return { basic: Buffer.from(`${Username}:${Secret}`).toString("base64") };
}

export function findLogin(host: string): Login | undefined {
  const server = host === "docker.io" ? "https://index.docker.io/v1/" : host;
  const { auths = {}, credHelpers = {}, credsStore } = readConfig();
  const helper = credHelpers[server] ?? credsStore;
  if (helper) return askHelper(helper, server);

  // An entry's key may be a URL.
  const [, entry] =
    Object.entries(auths).find(([key]) => key === server || key.split("/")[2] === server) ?? [];
  if (entry?.identitytoken) return { refreshToken: entry.identitytoken };
  return entry?.auth ? { basic: entry.auth } : undefined;
}
