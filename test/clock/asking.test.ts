// How one server is asked: its names, addresses, transports and shapes, and the backoff.
import { describe, expect, it } from "vitest";
import { countRequests, faultAt, isAbsent, NAME_NOT_FOUND, NO_RESOLVER } from "../../src/clock/inquiry.ts";
import { measurement } from "../../src/clock/measurement.ts";
import { SECOND } from "../../src/time/instant.ts";
import { answering, closed, honest, id, silent, stage } from "./stage.ts";

function ask(server, { seconds = 3, others = [], plan = {}, ...options } = {}) {
  const world = stage([server, ...others], { timeout: BigInt(seconds) * SECOND, quorum: 1, ...options });
  const run = world.play(measurement(world.trust, plan));
  const [inquiry] = run.result.inquiries;
  return {
    ...run,
    inquiry,
    tries: run.sent.map(({ at, protocol, host, size }) => `${at} ${protocol} ${host} ${size}`),
    faults: inquiry.endpoints.map((endpoint) => faultAt(inquiry, endpoint)?.code),
  };
}
const named = (server, more = {}) => ({ ...server, address: "a.test", ...more });
const at = (...addresses) => ({
  address: undefined,
  addresses: addresses.map((each) => each.split(" ")).map(([protocol, address]) => ({ protocol, address })),
});

describe("retries", () => {
  it.each([
    [0, [0, 1000, 2500, 4750]],
    [0.5, [0, 1050, 2625, 4988]],
  ])("come after 1 s × 1.5ⁿ, with a jitter of %d tenths", (draw, moments) => {
    expect(ask(silent, { seconds: 6, random: () => draw }).sent.map(({ at }) => at)).toEqual(moments);
  });

  it("go to every address, UDP first and the proxy last, each through the shapes by itself", () => {
    expect(ask({ ...silent, ...at("tcp 192.0.2.9", "udp 192.0.2.9") }, { hasProxy: true }).tries).toEqual([
      "0 udp 192.0.2.9 1036",
      "1000 udp 192.0.2.9 1024",
      "1000 tcp 192.0.2.9 1036",
      "1000 proxy 192.0.2.9 1036",
      "2000 tcp 192.0.2.9 1024",
      "2000 proxy 192.0.2.9 1024",
      "2500 udp 192.0.2.9 1036",
    ]);
  });

  it("go only to the first address once the server has had eight requests, but every address gets one", () => {
    const ports = (count) => at(...Array.from({ length: count }, (_, index) => `udp 192.0.2.${index + 1}`));
    const tries = (count) =>
      ask({ ...silent, ...ports(count) }, { seconds: 10 })
        .sent.map(({ host }) => host.at(-1))
        .join("");
    expect([tries(4), tries(9)]).toEqual(["11234234111", "1123456789111"]);
  });

  it("stop at the eighth request exactly, and at the third for a server that seems dead", () => {
    const three = { ...silent, ...at("udp 192.0.2.1", "udp 192.0.2.2", "udp 192.0.2.3") };
    const count = (server, dead) => ask(server, { seconds: 10, plan: { dead } }).sent.length;
    const seven = {
      ...three,
      addresses: [
        ...three.addresses,
        ...at("udp 192.0.2.4", "udp 192.0.2.5", "udp 192.0.2.6", "udp 192.0.2.7").addresses,
      ],
    };
    expect([count(seven, []), count(three, [id(1)]), count(silent, [id(1)])]).toEqual([11, 4, 3]);
  });

  it("go to the other addresses at once when the first is closed, but not after an invalid packet", () => {
    const second = (server) => ask({ ...server, protocol: undefined }).tries[1];
    expect(second(closed)).toBe("10 tcp 192.0.2.1 1036");
    expect(second(answering({ invalid: "nonce" }))).toBe("1000 udp 192.0.2.1 1024");
  });

  it("end with the first authentic reply, even one that follows an invalid packet, and close the sockets", () => {
    const noisy = answering([{ invalid: "nonce" }, { after: 20 }, { after: 30, off: 1000 }]);
    const { log, inquiry } = ask(noisy, { others: [answering({ after: 1500 })], quorum: 2 });
    expect(log).toEqual(["0 s1", "0 s2", "20 close 0", "1000 s2"]);
    expect(inquiry.reply.arrived - inquiry.reply.sent).toBe(SECOND / 50n);
  });
});

describe("a name", () => {
  const v4 = ["192.0.2.11", "192.0.2.12", "192.0.2.13", "192.0.2.14", "192.0.2.15"];
  const hosts = ({ sent }) => [...new Set(sent.map(({ host }) => host))];

  it.each([
    ["udp", [...v4.slice(0, 4), "2001:db8::1"]],
    ["udp4", v4.slice(0, 4)],
    ["udp6", ["2001:db8::1"]],
  ])("for %s gives four addresses of a family at the most, IPv4 first", (protocol, expected) => {
    const dns = () => [[5, ["2001:db8::1", ...v4]]];
    expect(hosts(ask(named(silent, { protocol }), { dns }))).toEqual(expected);
  });

  it("gets one request at first, and then one for each address, with shapes and waits of its own", () => {
    expect(ask(named(silent), { dns: () => [[5, v4.slice(0, 2)]] }).tries).toEqual([
      "5 udp 192.0.2.11 1036",
      "1005 udp 192.0.2.11 1024",
      "1005 udp 192.0.2.12 1036",
      "2005 udp 192.0.2.12 1024",
      "2505 udp 192.0.2.11 1036",
    ]);
  });

  it("is not found if it has no address in the family that is wanted", () => {
    expect(ask(named(silent, { protocol: "udp6" }), { dns: () => [[5, v4]] }).faults).toEqual([
      "name-not-found",
    ]);
  });

  it("is looked up once for all its transports, and not for the proxy", () => {
    const { log, faults } = ask(named(closed, { protocol: undefined }), {
      dns: () => [[5, NAME_NOT_FOUND]],
      hasProxy: true,
      seconds: 1,
    });
    expect([log, faults]).toEqual([
      ["0 a.test?", "5 s1"],
      ["name-not-found", "name-not-found", "port-closed"],
    ]);
  });

  it("is looked up again with backoff after a fault, and not while a look-up is under way", () => {
    expect(ask(named(silent), { dns: () => [[5, NO_RESOLVER]], seconds: 5 }).log).toEqual([
      "0 a.test?",
      "1000 a.test?",
      "2500 a.test?",
      "4750 a.test?",
    ]);
    expect(ask(named(silent))).toMatchObject({ log: ["0 a.test?"], faults: ["no-resolver"] });
  });

  it("keeps its last fault while it is looked up again", () => {
    const dns = (_, elapsed) => (elapsed === 0 ? [[5, NAME_NOT_FOUND]] : []);
    expect(ask(named(silent), { dns }).faults).toEqual(["name-not-found"]);
  });

  it.each([
    ["fails", [[5, NAME_NOT_FOUND]], ["0 a.test?", "5 b.test?", "10 s1"]],
    ["takes a second", [], ["0 a.test?", "1000 b.test?", "1005 s1"]],
  ])("gives way to the server's next when its look-up %s", (_, answer, log) => {
    const dns = (name) => (name === "a.test" ? answer : [[5, [v4[0]]]]);
    expect(ask({ ...honest(), ...at("udp a.test", "udp b.test") }, { dns, random: () => 0.5 }).log).toEqual(
      log,
    );
  });

  it("that fails has another server asked at once, and one that resolves does not", () => {
    const took = (found) => ask(named(silent), { dns: () => [[5, found]], others: [honest()] }).took;
    expect([took(NAME_NOT_FOUND), took(v4)]).toEqual([15, 310]);
  });
});

describe("what an inquiry shows", () => {
  it("gives each address its most telling fault, and none to one that was not tried", () => {
    const server = answering(({ index }) =>
      index === 0 ? [{ invalid: "wrong-key" }, { invalid: "nonce" }] : { fault: "hung-up" },
    );
    expect(ask({ ...server, protocol: undefined }).faults).toEqual(["wrong-key", "hung-up"]);
    expect(ask({ ...silent, protocol: undefined }, { seconds: 1 }).faults).toEqual(["no-reply", undefined]);
    expect(
      ask(named(silent, { protocol: undefined }), { seconds: 1, dns: () => [[5, ["192.0.2.9"]]] }).faults,
    ).toEqual(["no-reply", undefined]);
  });

  it.each([
    ["port-closed", true],
    ["name-not-found", true],
    ["proxy-refused", true],
    ["proxy-unusable", true],
    ["unreachable", false],
    ["hung-up", false],
  ])("after %s, that the server is absent: %s", (fault, expected) => {
    const server = answering(({ protocol }) => ({ fault: protocol === "udp" ? "port-closed" : fault }));
    expect(isAbsent(ask({ ...server, protocol: undefined }).inquiry)).toBe(expected);
  });

  it("words a missing name, a silent resolver and a silent server each in its own way", () => {
    const { inquiry } = ask(silent);
    expect(
      [NAME_NOT_FOUND, NO_RESOLVER, faultAt(inquiry, inquiry.endpoints[0])].map(({ message }) => message),
    ).toEqual(["name not found", "name not found: DNS did not answer", "no reply"]);
  });

  it("does not call a server absent before it has been tried", () => {
    const { inquiry } = ask(closed);
    expect(isAbsent({ ...inquiry, attempts: [] })).toBe(false);
  });

  it("counts no request that had no route", () => {
    const server = answering(({ index }) => (index === 0 ? { fault: "unreachable" } : undefined));
    const { inquiry, sent } = ask(server);
    expect([sent.length, countRequests(inquiry)]).toEqual([3, 2]);
  });
});
