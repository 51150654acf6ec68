// The few requests that a check sends in an outage.
import { describe, expect, it } from "vitest";
import { NO_RESOLVER } from "../../src/clock/inquiry.ts";
import { probe } from "../../src/clock/probe.ts";
import { answering, closed, honest, id, liar, silent, stage, times, YEAR } from "./stage.ts";

function send(
  servers,
  { probes = 0, heard = [], awaitsNews = true, contacts = [], hostOff = 0, ...options } = {},
) {
  const world = Object.assign(stage(servers, options), { hostOff });
  const run = world.play(probe(world.trust, { probes, heard, awaitsNews }, contacts));
  const list = (...fields) =>
    run.sent.map((request) => fields.map((field) => request[field]).join(" ")).join(", ");
  return { ...run, ...run.result, list };
}
const withTcp = { ...silent, protocol: undefined };
const ALL = [1, 2, 3, 4, 5, 6, 7].map(id);

describe("a sample", () => {
  it("takes the next three servers, and on each round of them the next shape", () => {
    expect([0, 1, 3, 4].map((probes) => send(times(7, silent), { probes }).list("name", "size"))).toEqual([
      "s1 1036, s2 1036, s3 1036",
      "s4 1036, s5 1036, s6 1036",
      "s7 1036, s1 1024, s2 1024",
      "s3 1024, s4 1024, s5 1024",
    ]);
  });

  it.each([
    [false, ["s1 udp, s2 udp, s3 tcp", "s3 udp, s4 udp, s4 tcp"]],
    [true, ["s1 udp, s2 tcp, s3 proxy", "s2 udp, s3 tcp, s4 proxy"]],
  ])("has each transport in it, where there is a proxy: %s", (hasProxy, lists) => {
    expect(
      [0, 1].map((probes) => send(times(7, withTcp), { probes, hasProxy }).list("name", "protocol")),
    ).toEqual(lists);
  });

  it("takes first addresses before second ones, and no address twice", () => {
    const twoAddresses = { ...silent, addresses: [{ protocol: "udp", address: "192.0.2.9" }] };
    expect(send([twoAddresses, silent]).list("host")).toBe("192.0.2.9, 192.0.2.2, 192.0.2.1");
    expect(send([silent]).list("name")).toBe("s1");
  });

  it("leaves out the servers that have answered in this outage, unless all have", () => {
    expect(send(times(7, silent), { heard: [id(1), id(3)] }).list("name")).toBe("s2, s4, s5");
    expect(send(times(7, silent), { heard: ALL }).list("name")).toBe("s1, s2, s3");
  });

  it("ends 2.5 s after its first request, with no retry", () => {
    const dns = () => [[100, ["192.0.2.8", "192.0.2.9"]]];
    expect(send([{ ...silent, address: "a.test" }], { dns })).toMatchObject({
      log: ["0 a.test?", "100 s1"],
      took: 2600,
      kind: "refused",
      reason: "outage",
      isPromising: false,
    });
  });

  it("does not look a name up again", () => {
    expect(send([{ ...silent, address: "a.test" }], { dns: () => [[5, NO_RESOLVER]] }).log).toEqual([
      "0 a.test?",
    ]);
  });

  it("reads the replies that came while the process stood still across its deadline", () => {
    const world = Object.assign(stage([closed, answering({ after: 20 })]), { stall: { at: 5, until: 5000 } });
    expect(
      world.play(probe(world.trust, { probes: 0, heard: [], awaitsNews: true }, [])).result.isPromising,
    ).toBe(true);
  });

  it("asks even when the timeout has passed before the first request", () => {
    expect(send([silent], { timeout: 0n }).sent).toHaveLength(1);
  });

  it("has one request to spare for closed ports, and any number for missing routes", () => {
    const dns = () => [[5, ["192.0.2.7", "192.0.2.8", "192.0.2.9"]]];
    const sent = (server, probes = 0) =>
      send(times(3, { ...server, address: "a.test" }), { dns, probes }).list("name");
    expect(sent(closed)).toBe("s1, s3, s1, s2");
    expect(sent(closed, 2)).toBe("s1, s2, s3");
    expect(sent(answering({ fault: "unreachable" }))).toBe("s1, s3, s1, s3, s1, s3, s2, s2, s2");
  });

  it("asks every other name at its last address, once DNS has had a second to give them all", () => {
    const dns = () => [
      [5, ["192.0.2.7"]],
      [500, ["192.0.2.7", "192.0.2.8", "2001:db8::1"]],
    ];
    const sent = (probes) =>
      send(times(2, { ...silent, address: "a.test" }), { dns, probes }).list("at", "name", "host");
    expect([sent(0), sent(1)]).toEqual([
      "5 s1 192.0.2.7, 1000 s2 2001:db8::1",
      "5 s2 192.0.2.7, 1000 s1 2001:db8::1",
    ]);
  });

  it.each([
    [1999n, "5 s1, 5 s2"],
    [2000n, "5 s1, 1000 s2"],
  ])("waits that second only if it is at most half of the timeout: %i ms", (millis, sent) => {
    const options = { dns: () => [[5, ["192.0.2.7", "192.0.2.8"]]], timeout: millis * 1_000_000n };
    expect(send(times(2, { ...silent, address: "a.test" }), options).list("at", "name")).toBe(sent);
  });

  it("is promising as soon as a server answers for the first time in the outage", () => {
    expect(send([silent, honest(), silent])).toMatchObject({ took: 10, isPromising: true });
  });

  it("is not promising for a bare quorum that was heard before, since others may outvote it", () => {
    expect(send(times(7, honest()), { heard: ALL })).toMatchObject({ took: 10, isPromising: false });
  });

  it("doubts and marks a host's clock that a reply puts out", () => {
    expect(send([honest()], { hostOff: YEAR })).toMatchObject({
      doubt: { kind: "skew" },
      marks: [{ signers: ["s1"] }],
    });
  });
});

describe("every third probe is a roll call", () => {
  const rollCall = (servers, more = {}) => send(servers, { probes: 5, heard: ALL, ...more });

  it("which asks every server once, and waits out the timeout", () => {
    const { list, took } = rollCall(times(7, withTcp));
    expect([list("name"), took]).toEqual(["s1, s2, s3, s4, s5, s6, s7", 10_000]);
  });

  it("which asks a server with no route no further than its first endpoint", () => {
    expect(rollCall([{ ...answering({ fault: "unreachable" }), protocol: undefined }]).list("protocol")).toBe(
      "udp",
    );
  });

  it("which asks each where it last answered, or else by a transport that has worked", () => {
    const contacts = [
      { id: id(2), host: "192.0.2.9", way: "tcp,5319,1024,1,2147483660" },
      { id: id(3), host: "192.0.2.8", way: "tcp,1,1024,1" },
      { id: id(5), host: "192.0.2.7", way: "proxy,1,1024,1" },
    ];
    expect(rollCall([withTcp, withTcp, withTcp, silent], { contacts }).list("protocol", "host", "size")).toBe(
      "tcp 192.0.2.1 1036, tcp 192.0.2.9 1024, tcp 192.0.2.3 1036, udp 192.0.2.4 1036",
    );
  });

  it.each([
    ["a quorum", [...times(3, honest()), liar, liar, silent, silent], true],
    ["too few", [honest(), honest(), liar, ...times(4, silent)], false],
    ["a tie", [...times(3, honest()), ...times(3, liar), silent], false],
  ])("which is promising only if a measurement could agree: %s", (_, servers, isPromising) => {
    expect(rollCall(servers).isPromising).toBe(isPromising);
  });
});
