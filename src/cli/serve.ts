// `keygen` and `serve`: running a server.
import { hostname } from "node:os";
import { type Command, Option } from "commander";
import { Failure, reasonOf } from "../input/failure.ts";
import { parsedText } from "../input/schema.ts";
import { log, logError } from "../output/log.ts";
import { print } from "../output/result.ts";
import { toBase64 } from "../roughtime/bytes.ts";
import { derivePublicKey } from "../roughtime/signature.ts";
import { VERSION } from "../roughtime/wire.ts";
import { createKeyFile, readKeyFile } from "../server/key-file.ts";
import { createResponder, MIN_RADIUS } from "../server/responder.ts";
import { startServer } from "../server/server.ts";
import { isWildcard } from "../server/udp.ts";
import { durationSchema, formatDuration } from "../time/duration.ts";
import { hostWallTime } from "../time/host.ts";
import { type Duration, HOUR } from "../time/instant.ts";
import { ADDRESS_FIX, type Address, DEFAULT_PORT, formatAddress, parseAddress } from "../trust/address.ts";
import { parsedBy } from "./options.ts";

const DEFAULT_LISTEN: Address = { host: "127.0.0.1", port: DEFAULT_PORT };

/** Google's format counts a radius in microseconds, in 32 bits, which hold little more than an hour. */
const RADIUS_BOUNDS = {
  least: MIN_RADIUS,
  most: HOUR,
  fix: 'Write from "3s", the least that a server without leap-second data may claim, to "1h".',
};

interface Flags {
  readonly key: string;
  readonly listen: Address;
  readonly radius: Duration;
}

function buildServerList(address: string, publicKey: Uint8Array): object {
  const addresses = ["udp", "tcp"].map((protocol) => ({ protocol, address }));
  return {
    servers: [
      {
        name: address,
        version: VERSION.rfc10049,
        publicKeyType: "ed25519",
        publicKey: toBase64(publicKey),
        addresses,
      },
    ],
  };
}

async function serve({ key, listen, radius }: Flags): Promise<void> {
  const rootSecretKey = readKeyFile(key);
  const respond = createResponder({ rootSecretKey, now: hostWallTime, radius });
  const stopped = new Promise((resolve) => process.once("SIGTERM", resolve).once("SIGINT", resolve));
  const server = await startServer({ ...listen, respond, onError: logError }).catch((error: unknown) => {
    throw new Failure(
      `cannot listen on ${formatAddress(listen)}: ${reasonOf(error)}. Choose another address with --listen.`,
    );
  });

  const everywhere = isWildcard(server.address.address);
  const address = formatAddress({ host: everywhere ? hostname() : listen.host, port: server.address.port });
  if (everywhere)
    log("hint", `the list names this host as ${address}; change that if clients reach it by another name.`);
  print(JSON.stringify(buildServerList(address, derivePublicKey(rootSecretKey))));
  await stopped;
  await server.close();
}

export function addServe(program: Command): void {
  program
    .command("serve")
    .description("serve this host's time over Roughtime, on UDP and TCP, and print the server list for it")
    .requiredOption("--key <file>", "the server's private key file, from keygen")
    .addOption(
      new Option("--listen <host:port>", "where to listen; port 0 picks a free one")
        .argParser(parsedBy(parsedText(parseAddress, ADDRESS_FIX)))
        .default(DEFAULT_LISTEN, formatAddress(DEFAULT_LISTEN)),
    )
    .addOption(
      new Option(
        "--radius <duration>",
        "how far this host's clock may be off; if over 10s, clients must raise roughtime_max_radius",
      )
        .argParser(parsedBy(durationSchema(RADIUS_BOUNDS)))
        .default(MIN_RADIUS, formatDuration(MIN_RADIUS)),
    )
    .action(serve);
}

export function addKeygen(program: Command): void {
  program
    .command("keygen")
    .description("write a private key for serve, and print its public key in base64")
    .argument("<file>", "the key file to create, with mode 0600; it must not exist")
    .action((path: string) => print(toBase64(derivePublicKey(createKeyFile(path)))));
}
