// Whom a measurement asks, and whom it believes, over real sockets.
import { describe, expect, it } from "vitest";
import { backoff } from "../../src/clock/inquiry.ts";
import { hostSkew } from "../../src/clock/reading.ts";
import { survey } from "../../src/clock/survey.ts";
import { DAY, MILLISECOND, SECOND } from "../../src/time/instant.ts";
import {
  clockOffBy,
  closedServer,
  server,
  servers,
  silentServer,
  tcpServer,
  trusting,
  udpServer,
} from "../support/servers.ts";

const names = (samples) => samples.map(({ server }) => server.name).sort();
const asked = ({ hearings }) =>
  hearings.filter(({ sample, problems }) => sample || problems.size > 0).map(({ server }) => server.name);
const times = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(`n${index}`)));
const ahead = { name: "liar", now: clockOffBy(DAY) };

describe("asking", () => {
  it("starts with a quorum's worth, chosen at random", async () => {
    const trust = trusting(await times(7, silentServer), { timeout: 20n * MILLISECOND });
    const picks = (await times(30, () => survey(trust, {}))).map(asked);
    expect(new Set(picks.map(({ length }) => length))).toEqual(new Set([3]));
    expect(new Set(picks.flat()).size).toBe(7);
  });

  it("asks one more after 300 ms", async () => {
    expect(
      asked(await survey(trusting(await times(7, silentServer), { timeout: 450n * MILLISECOND }), {})),
    ).toHaveLength(4);
  });

  it("asks one more at each failure, and not only on the timer", async () => {
    // The timer alone would reach 11 of the 40.
    expect(
      asked(await survey(trusting(await times(40, closedServer), { timeout: 2500n * MILLISECOND }), {})),
    ).toHaveLength(40);
  });

  it("hears a reply that came while the process stood still across the deadline", async () => {
    const stalling = await udpServer(({ reply, send }) => {
      send(reply);
      setImmediate(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000));
    });
    expect((await survey(trusting([stalling], { timeout: SECOND }), {})).group).toHaveLength(1);
  });

  it("backs off by 1.5, with up to a tenth of jitter", () => {
    expect(
      [backoff(0, 0), backoff(1, 0), backoff(3, 0), backoff(0, 1)].map((wait) => wait / MILLISECOND),
    ).toEqual([1000n, 1500n, 3375n, 1100n]);
  });

  it("gets past dead, closed and uncertain servers", async () => {
    const list = [
      await silentServer(),
      await closedServer(),
      await server({ radius: 11n * SECOND }),
      ...(await servers(3)),
    ];
    expect(names((await survey(trusting(list), {})).group)).toEqual(["s1", "s2", "s3"]);
  });
});

describe("liars", () => {
  it("one is outvoted, named, and moves the time not at all", async () => {
    const result = await survey(trusting([await server(ahead), ...(await servers(3))]), { everyone: true });
    expect(names(result.dissenters)).toEqual(["liar"]);
    expect(hostSkew(result.reading).excess).toBe(0n);
  });

  it("three fast ones among seven never win, even when they are asked first", async () => {
    const trust = trusting([...(await servers(3, ahead)), ...(await servers(4, { delayMs: 30 }))], {
      quorum: 2,
    });
    for (let round = 0; round < 25; round++) {
      const { group, reading } = await survey(trust, {});
      expect([reading !== undefined, names(group).filter((name) => name.startsWith("liar"))]).toEqual([
        true,
        [],
      ]);
    }
  });

  it("they do not win because the honest servers' UDP ports are closed", async () => {
    const honest = await times(4, async (name) => {
      const [udp, tcp] = [
        await closedServer(),
        await tcpServer((socket, reply) => setTimeout(() => socket.end(reply), 100), { name }),
      ];
      return { entry: { name, publicKey: tcp.entry.public_key, addresses: [udp.entry, tcp.entry] } };
    });
    expect(names((await survey(trusting([...(await servers(3, ahead)), ...honest]), {})).group)).toEqual([
      "n0",
      "n1",
      "n2",
      "n3",
    ]);
  });

  it("they do not win a dispute because honest servers lose a packet", async () => {
    const lossy = await times(2, (name) =>
      udpServer(({ index, reply, send }) => index > 0 && setTimeout(send, 400, reply), { name }),
    );
    const list = [...(await servers(3, ahead)), ...(await servers(2)), ...lossy];
    expect(names((await survey(trusting(list), {})).group)).toEqual(["n0", "n1", "s1", "s2"]);
  });

  it("an even split is refused", async () => {
    const list = [...(await servers(2, ahead)), ...(await servers(2, { now: clockOffBy(-DAY) }))];
    expect((await survey(trusting(list, { quorum: 2 }), {})).reading).toBeUndefined();
  });

  it("a quorum far from the host stands once everyone else has had a try", async () => {
    const silent = await times(4, silentServer);
    const { reading } = await survey(trusting([...(await servers(3, ahead)), ...silent]), {});
    expect(hostSkew(reading).excess).toBeGreaterThan(DAY - 10n * SECOND);
    expect(silent.every(({ received }) => received.length > 0)).toBe(true);
  });
});
