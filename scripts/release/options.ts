import { parseArgs } from "node:util";
import { Failure, reasonOf } from "../../src/input/failure.ts";
import { parseRepository, type Repository } from "./registry.ts";

const PLATFORMS = ["linux/amd64", "linux/arm64"];

export const USAGE = `Usage: npm run release -- REGISTRY/NAME [OPTION...]
Builds and tests the image, pushes it under the package's version, and writes the release's files in release/VERSION.
  --platform LIST          the platforms, with commas between them; by default ${PLATFORMS}
  --build-arg NAME=VALUE   an argument of the Dockerfile, such as BASE_IMAGE
  --plain-http             the registry has no TLS; a registry on loopback needs no flag`;

const FLAGS = {
  platform: { type: "string", multiple: true },
  "build-arg": { type: "string", multiple: true },
  "plain-http": { type: "boolean" },
  help: { type: "boolean", short: "h" },
} as const;

export interface Options {
  readonly repository: Repository;
  readonly platforms: readonly string[];
  /** Each is NAME=VALUE. */
  readonly buildArgs: readonly string[];
}

function parseFlags(args: string[]) {
  // npm takes the flags before "--" for its own. The release would go ahead without them, and cannot be replaced.
  const kept = Object.keys(FLAGS).find((flag) => `npm_config_${flag.replace("-", "_")}` in process.env);
  if (kept)
    throw new Failure(
      `npm kept --${kept} for itself. Put -- before it: npm run release -- REGISTRY/NAME --${kept} ...`,
    );
  if (process.env.npm_config_dry_run === "true")
    throw new Failure(
      "a release has no dry run, so nothing was done. To try one, leave out --dry-run and push to a name that you can delete.",
    );
  try {
    return parseArgs({ args, options: FLAGS, allowPositionals: true });
  } catch (error) {
    // Node goes on to explain how to pass the unknown flag as a name, which is never what was meant.
    throw new Failure(`${reasonOf(error).replace(/ To specify a positional.*/, "")}\n${USAGE}`);
  }
}

export function parseOptions(args: string[]): Options | "help" {
  const { values, positionals } = parseFlags(args);
  if (values.help) return "help";
  const [target, another] = positionals;
  if (target === undefined || another !== undefined)
    throw new Failure(`name one repository to push to, such as ghcr.io/team/roughtime-resource.\n${USAGE}`);

  const wanted = values.platform?.flatMap((list) => list.split(",")) ?? PLATFORMS;
  const unknown = wanted.find((platform) => !PLATFORMS.includes(platform));
  if (unknown !== undefined)
    throw new Failure(`--platform has "${unknown}". Write ${PLATFORMS.join(" or ")}, or both with a comma.`);

  const buildArgs = values["build-arg"] ?? [];
  const bare = buildArgs.find((argument) => !/^\w+=/.test(argument));
  if (bare !== undefined) throw new Failure(`--build-arg has "${bare}". Write NAME=VALUE.`);

  return {
    repository: parseRepository(target, values["plain-http"] ?? false),
    platforms: PLATFORMS.filter((platform) => wanted.includes(platform)),
    buildArgs,
  };
}
