import { createSocket } from "node:dgram";
import { once } from "node:events";
import { later } from "./cleanup.ts";
import { preloading } from "./run.ts";

type Answer = number[] | null | "SERVFAIL" | undefined;

/** A name server on loopback. `answer` gives an address's bytes, none for no record, null for no such name, "SERVFAIL", or nothing to stay silent. */
export async function nameServer(answer: (name: string, type: "A" | "AAAA") => Answer | Promise<Answer>) {
  const asked = new Set<string>();
  const socket = createSocket("udp4").on("message", async (query, from) => {
    const labels: string[] = [];
    let end = 12;
    for (; query[end] > 0; end += query[end] + 1)
      labels.push(query.toString("latin1", end + 1, end + 1 + query[end]));
    const [name, type] = [labels.join(".").toLowerCase(), query[end + 2]];
    asked.add(name);
    const given = await answer(name, type === 1 ? "A" : "AAAA");
    if (given === undefined) return;
    const [address, status] = given === "SERVFAIL" ? [[], 0x82] : [given, given ? 0x80 : 0x83];
    const header = [query[0], query[1], 0x81, status, 0, 1, 0, address?.length ? 1 : 0, 0, 0, 0, 0];
    const record = address?.length
      ? [0xc0, 12, 0, type, 0, 1, 0, 0, 0, 0, 0, address.length, ...address]
      : [];
    socket.send(Buffer.from([...header, ...query.subarray(12, end + 5), ...record]), from.port, from.address);
  });
  await once(socket.bind(0, "127.0.0.1"), "listening");
  later(() => socket.close());
  return { address: `127.0.0.1:${socket.address().port}`, asked };
}

/** An environment in which a process asks a name server of ours, and reads `files` in place of the system's. */
export const usingDns = ({ address }, files = {}) =>
  preloading(`
    const dns = require("node:dns/promises"), fs = require("node:fs"), read = fs.readFileSync;
    const files = ${JSON.stringify({ "/etc/resolv.conf": "", ...files })};
    fs.readFileSync = (path, options) => files[path] ?? read(path, options);
    dns.Resolver = class extends dns.Resolver {
      constructor(options) { super(options); this.setServers(["${address}"]); }
    };`);
