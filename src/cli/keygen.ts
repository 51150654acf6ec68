import type { Command } from "commander";
import { toBase64 } from "../roughtime/bytes.ts";
import { publicKeyOf } from "../roughtime/signature.ts";
import { createKeyFile } from "../server/key-file.ts";
import { print } from "./print.ts";

export function addKeygen(program: Command): void {
  program
    .command("keygen")
    .description("write a root key for serve, and print its public key in base64")
    .argument("<file>", "the key file to create, with mode 0600; it must not exist")
    .action((path: string) => print(toBase64(publicKeyOf(createKeyFile(path)))));
}
