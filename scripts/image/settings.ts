// Checks an operator's files as a step would, and copies them to FOLDER/etc/roughtime.
// settings.ts FOLDER [--servers FILE] [--defaults FILE]
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import builtIn from "../../assets/servers.json" with { type: "json" };
import { type Document, readFile } from "../../src/input/document.ts";
import { Failure, reasonOf } from "../../src/input/failure.ts";
import { log, warnOf } from "../../src/output/log.ts";
import { parseDefaults } from "../../src/resource/defaults.ts";
import { inlineList } from "../../src/trust/settings.ts";
import { buildTrust } from "../../src/trust/trust.ts";

function readOne(flag: string, [path, another]: readonly string[] = []): Document | undefined {
  if (another !== undefined) throw new Failure(`--${flag} is given twice. Join the files into one.`);
  return path === undefined ? undefined : readFile(path);
}

function check(servers: Document | undefined, defaults: Document | undefined): void {
  const { roughtime_servers, roughtime_quorum } = defaults ? parseDefaults(defaults) : {};
  if (servers && roughtime_servers)
    throw new Failure(
      `${defaults?.name} sets roughtime_servers, so ${servers.name} would never be used. Keep one list.`,
    );
  const list = servers ?? roughtime_servers ?? inlineList("the built-in list", builtIn);
  warnOf(buildTrust({ list, quorum: roughtime_quorum }, "roughtime_quorum").warnings);
}

try {
  const file = { type: "string", multiple: true } as const;
  const { values, positionals } = parseArgs({
    options: { servers: file, defaults: file },
    allowPositionals: true,
  });
  const [servers, defaults] = [readOne("servers", values.servers), readOne("defaults", values.defaults)];
  check(servers, defaults);

  // Whatever the operator's own mask, a step that is not root must be able to read them.
  process.umask(0o022);
  const folder = join(...positionals, "etc/roughtime");
  mkdirSync(folder, { recursive: true });
  if (servers) writeFileSync(join(folder, "servers.json"), servers.text);
  if (defaults) writeFileSync(join(folder, "defaults.json"), defaults.text);
} catch (error) {
  log("error", reasonOf(error));
  process.exitCode = 1;
}
