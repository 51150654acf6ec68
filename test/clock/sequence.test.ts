import { describe, it } from "vitest";
import { measureSequence } from "../../src/clock/sequence.ts";
import { auditChain } from "../../src/evidence/audit.ts";
import { commitmentOf, decodeProof, encodeProof } from "../../src/evidence/proof.ts";
import { WIRES } from "../../src/roughtime/wire.ts";
import { SECOND } from "../../src/time/instant.ts";
import { closedServer, server, servers, trusting, udpServer } from "../support/servers.ts";

const version = { time: "2020-01-01T00:00:00Z" };

/** The chain as a verifier reads it back. */
async function chainOf(list, size, admits?) {
  const trust = trusting(list, { quorum: 1 });
  const candidates = trust.servers.map((each) => ({ server: each, sample: undefined, problems: new Map() }));
  const chain = await measureSequence({
    candidates,
    size,
    timeout: 30n * SECOND,
    seed: commitmentOf(version),
    admits,
  });
  return auditChain(
    decodeProof(
      JSON.parse(
        encodeProof(
          chain.map(({ link }) => link),
          version,
        ),
      ),
    ),
    trust,
  ).witnesses;
}
const order = (witnesses) => witnesses.map(({ name }) => name).join(" ");

describe.concurrent("the chained sequence", () => {
  it("runs twice through servers of all six formats", async ({ expect }) => {
    const wires = Object.values(WIRES).toReversed();
    const listed = async (wire) => ({
      entry: { ...(await server({ wires: [wire] })).entry, version: wire.version ?? "Google-Roughtime" },
    });
    const witnesses = await chainOf(await Promise.all(wires.map(listed)), 6);
    expect(witnesses.map(({ wire }) => wire)).toEqual([...wires, ...wires]);
  });

  it("goes on past a server that is down", async ({ expect }) => {
    expect(order(await chainOf([await closedServer(), ...(await servers(3))], 2))).toBe("s1 s2 s1 s2");
  });

  it("replaces a server that fails in the second pass", async ({ expect }) => {
    const once = await udpServer(({ index, reply, send }) => index === 0 && send(reply), { name: "once" });
    expect(order(await chainOf([once, ...(await servers(2))], 2))).toBe("once s1 s2 s1 s2");
  });

  it("comes back to a server that lost a packet, if its stand-in is down", async ({ expect }) => {
    const lossy = await udpServer(({ index, reply, send }) => index > 0 && send(reply), { name: "lossy" });
    expect(order(await chainOf([lossy, await closedServer()], 1))).toBe("lossy lossy");
  });

  it("leaves out a reply that is turned down", async ({ expect }) => {
    expect(order(await chainOf(await servers(3), 2, ({ server }) => server.name !== "s2"))).toBe(
      "s1 s3 s1 s3",
    );
  });
});
