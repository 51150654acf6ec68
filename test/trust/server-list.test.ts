import { afterEach, describe, expect, it, vi } from "vitest";
import builtIn from "../../assets/servers.json" with { type: "json" };
import { parseServerList } from "../../src/trust/server-list.ts";
import { inlineList } from "../../src/trust/settings.ts";
import { buildTrust, trustForProofs } from "../../src/trust/trust.ts";
import { scratchFile } from "../support/cleanup.ts";

const key = (byte: number) => Buffer.alloc(32, byte).toString("base64");
const short = (byte: number, more = {}) => ({
  address: `host${byte}.test:2002`,
  public_key: key(byte),
  ...more,
});
const parse = (value: unknown) => parseServerList(inlineList("list", value));
const routes = (entry) =>
  parse([entry]).servers[0].endpoints.map(
    ({ protocol, family = "", host, port }) => `${protocol}${family} ${host} ${port}`,
  );
const shapes = (entry) =>
  parse([entry])
    .servers[0].endpoints[0].shapes.map(
      ({ versions, size }) => `${versions.map((version) => (version & 0xff).toString(16))}@${size}`,
    )
    .join(" ");

const RELEASED = [
  "iBVjxg/1j7y1+kQUTBYdTabxCppesU/07D4PMDJk2WA=",
  "v2CievhgKsxzlWPwIkYFUXeA51Akhkv5uhJCj1/kbiY=",
  "S3AzfZJ5CjSdkJ21ZJGbxqdYP/SoE8fXKY0+aicsehI=",
  "AW5uAoTSTDfG5NfY1bTh08GUnOqlRb+HVhbJ3ODJvsE=",
  "/2Al59PlwUTJHas/VS+FN6BhO9ify/wIjoH2Ezv4V7w=",
  "0GD7c3yP8xEc4Zl2zeuN2SlLvDVVocjsPSL8/Rl/7zg=",
  "9l1JN4HakGnG44yyqyNNCb0HN0XfsysBbnl/kbZoZDc=",
];

afterEach(() => vi.unstubAllEnvs());

it("reads a list, an object with one, and the JSON text of either", () => {
  const entries = [short(1), { ...short(2), public_key: Buffer.alloc(32, 2).toString("hex") }];
  expect(parse(entries).servers.map(({ name, publicKey }) => [name, publicKey[0]])).toEqual([
    ["host1.test:2002", 1],
    ["host2.test:2002", 2],
  ]);
  for (const form of [
    { servers: entries },
    JSON.stringify(entries),
    `\ufeff${JSON.stringify({ servers: entries })}`,
  ]) {
    expect(parse(form)).toEqual(parse(entries));
  }
});

it("reads the built-in list: seven keys and no warning", () => {
  expect(parse(builtIn)).toMatchObject({ servers: { length: 7 }, skipped: [], warnings: [] });
});

it.each([
  [{ address: "Host.test" }, ["udp host.test 5319", "tcp host.test 5319"]],
  [{ address: "[::1]:7", protocol: "TCP" }, ["tcp ::1 7"]],
  [{ address: "host.test", version: "Google-Roughtime" }, ["udp host.test 5319"]],
  [{ address: null, addresses: [{ protocol: "udp6", address: "host.test:7" }] }, ["udp6 host.test 7"]],
])("the entry %j is reached at %j", (entry, expected) => expect(routes(short(1, entry))).toEqual(expected));

it.each([
  [1, "1,c@1036 1,c@1024"],
  ["2147483660", "1,c@1036 1,c@1024"],
  [2147483659, "b@1024"],
  [2147483656, "8@1024"],
  ["0x80000007", "7@1024"],
  [3000600613, "@1024"],
  ["IETF-Roughtime", "1,8,b,c@1036 8,b@1024 c@1024"],
  [2, "1,8,b,c@1036 8,b@1024 c@1024"],
  [undefined, "1,8,b,c@1036 @1024 8,b@1024 c@1024"],
])("picks the requests for version %j", (version, expected) =>
  expect(shapes(short(1, { version }))).toBe(expected),
);

it("takes the version of a key in the built-in list from there", () => {
  const { publicKey } = builtIn.servers.find(({ name }) => name.includes("cloudflare"));
  expect(shapes(short(1, { public_key: publicKey, version: "IETF-Roughtime" }))).toBe("b@1024");
});

it.each([
  [[], "list: got an empty list"],
  [{ servers: null }, "list.servers: got nothing"],
  ["host:2002", "list is not JSON"],
  [["host:2002"], 'list[0]: got "host:2002". Write an entry such as'],
  [[short(1), { address: "host" }], "list[1].public_key: got nothing"],
  [[{ public_key: key(1) }], "list[0] has no address"],
  [[short(1, { public_key: key(1).slice(4) })], "32 bytes"],
  [[short(1, { public_key: `${key(1).slice(0, 20)}!${key(1).slice(20)}` })], "32 bytes"],
  [[short(1, { address: "::1:5319" })], "in brackets"],
  [[short(1, { address: "[:::]:5319" })], "in brackets"],
  [[short(1, { address: "udp://host:1" })], 'Write "host:port"'],
  [[short(1, { address: "host:0" })], "port 0"],
  [[short(1, { address: "host:65536" })], "at most 65535"],
  [[short(1, { address: "127.0.0.1", protocol: "udp6" })], "not an IPv6 address"],
  [[short(1, { protocol: "http" })], 'Write "udp" or "tcp"'],
  [[short(1, { version: "latest" })], "list[0].version"],
  [[short(1, { version: "Google-Roughtime", protocol: "tcp" })], "over TCP, which does not exist"],
  [Array.from({ length: 65 }, (_, byte) => short(byte)), "has 65 servers, and the limit is 64"],
])("refuses a malformed list, and names the fault (%#)", (list, message) =>
  expect(() => parse(list)).toThrow(message),
);

it.each([
  { address: "roughtime.cloudflare.com:2002" },
  { public_key: "gD63hSj3ScS+wuOeGrubXlq35N1c5Lby/S+T7MNTjxo=" },
])("says that %j is retired", (entry) => {
  expect(parse([short(1, entry)]).warnings).toEqual([
    expect.stringMatching(/retired.*Use roughtime.cloudflare.com:2003 with the key 0GD7/),
  ]);
});

describe("the quorum", () => {
  const quorumOf = (entries, quorum?: number) =>
    buildTrust({ list: inlineList("list", entries), quorum }, "quorum").quorum;

  it("defaults to 3, or to a majority of a shorter list", () => {
    expect(
      [1, 2, 3, 4, 7].map((length) => quorumOf(Array.from({ length }, (_, byte) => short(byte)))),
    ).toEqual([1, 2, 2, 3, 3]);
  });

  it("is not lowered by a skipped entry", () => {
    expect(() => quorumOf([short(1), short(2, { publicKeyType: "ed2551" })])).toThrow(
      /quorum is 2, but .* only 1 usable.*\n.* is skipped/,
    );
  });

  it("counts one key under several names once", () => {
    const aliases = ["a", "b", "c"].map((name) => short(1, { name }));
    expect(() => quorumOf(aliases, 2)).toThrow("b has the key of a, so they count as one server");
  });
});

it("takes the default list from ROUGHTIME_SERVERS, and never passes over a broken one", () => {
  vi.stubEnv("ROUGHTIME_SERVERS", scratchFile([short(9)]));
  expect(buildTrust({}, "quorum").servers[0].name).toBe("host9.test:2002");
  vi.stubEnv("ROUGHTIME_SERVERS", "/no/such/list.json");
  expect(() => buildTrust({}, "quorum")).toThrow('cannot read "/no/such/list.json" (ROUGHTIME_SERVERS)');
});

describe("operators and retired keys", () => {
  const options = (entries) => ({ list: inlineList("list", entries) });
  const retired = "2026-06-01";

  it("counts an operator once, however it is spaced or cased, and in either form", () => {
    const long = { operator: " acme  LTD", publicKey: key(2), addresses: [{ address: "b.test" }] };
    const entries = [short(1, { operator: "Acme Ltd" }), long, short(3), short(4, { operator: "" })];
    expect(buildTrust(options(entries), "quorum")).toMatchObject({ operators: 3, quorum: 2, warnings: [] });
    expect(() => buildTrust({ ...options(entries), quorum: 4 }, "quorum")).toThrow("has only 3 operators");
  });

  it("counts an operator once, however its accents are encoded", () => {
    const entries = [short(1, { operator: "Z\u00fcrich" }), short(2, { operator: "Zu\u0308rich" })];
    expect(buildTrust(options(entries), "quorum").operators).toBe(1);
  });

  it.each([
    ["host.test", {}, 1],
    ["192.0.2.1", {}, 1],
    ["host.test", { operator: "a" }, 0],
    ["127.0.0.2", {}, 0],
    ["localhost", {}, 0],
    ["[::1]", {}, 0],
  ])("warns of two keys on %s with %j %i times", (host, more, times) => {
    const { warnings } = parse([1, 2].map((byte) => short(byte, { address: `${host}:${byte}`, ...more })));
    expect(warnings).toEqual(
      Array(times).fill(expect.stringMatching(/2 keys share the host.*same operator/)),
    );
  });

  it("leaves a retired key out of a measurement, and in a proof's quorum", () => {
    const entries = [short(1), short(2), short(3), { public_key: key(4), retired }];
    expect(buildTrust(options(entries), "quorum")).toMatchObject({
      servers: { length: 3 },
      quorum: 2,
      proofQuorum: 3,
    });
    expect(trustForProofs(options(entries), "quorum")).toMatchObject({ servers: { length: 4 }, quorum: 3 });
  });

  it.each([7, { name: "Acme" }])("takes %j for an operator", (operator) => {
    const entries = [short(1, { operator }), short(2, { operator }), short(3, { operator: 8 })];
    expect(buildTrust(options(entries), "quorum").operators).toBe(2);
  });

  it.each([false, "", null])("does not retire a key for %j", (retired) =>
    expect(buildTrust(options([short(1, { retired })]), "quorum").servers).toHaveLength(1),
  );

  it("retires a key if any entry with it is retired", () => {
    expect(() => buildTrust(options([short(1), short(1, { retired })]), "quorum")).toThrow(
      "beside 1 retired key",
    );
  });

  it.each([
    [[short(1, { retired: true })], "list[0].retired: got true. Write a date"],
    [[short(1, { retired: "01/02/2026" })], "unclear"],
    [[short(1, { operator: "a" }), short(1, { operator: "b" })], "One key has one operator"],
  ])("refuses a bad operator or retirement, saying $1", (list, message) =>
    expect(() => parse(list)).toThrow(message),
  );

  it.each(["Operator", "opertor", "retierd"])("warns of %s", (typo) => {
    expect(parse([short(1, { [typo]: "x" })]).warnings).toEqual([
      expect.stringContaining("is ignored. Write"),
    ]);
  });

  // Old proofs need their signers. Add each new key here; take one out only if it has leaked.
  it.each(RELEASED)("keeps %s in the built-in list, retired or not", (released) => {
    expect(builtIn.servers.map(({ publicKey }) => publicKey)).toContain(released);
  });

  it("has no built-in key that the test above does not hold", () =>
    expect(builtIn.servers).toHaveLength(RELEASED.length));
});
