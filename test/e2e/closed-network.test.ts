// Proxies, slow DNS and blocked ports, on the built steps.
import { setTimeout as delay } from "node:timers/promises";
import { afterEach, describe, expect, it, vi } from "vitest";
import { hasProxy } from "../../src/network/proxy.ts";
import { parseAddress } from "../../src/trust/address.ts";
import { proxyServer } from "../support/calendar-server.ts";
import { authority, credentials } from "../support/certificates.ts";
import { scratchFolder } from "../support/cleanup.ts";
import { nameServer, usingDns } from "../support/dns.ts";
import { expectRefusal, run } from "../support/run.ts";
import { server, silentServer, tcpServer } from "../support/servers.ts";

const noDns = usingDns(await nameServer(() => null));
const { entry, port } = await server({ name: "far" });
const roughtime_servers = [{ ...entry, address: `clock.test:${port}` }];
const put = (env, more = {}) =>
  run(
    "out",
    { source: { roughtime_servers, debug: true, ...more } },
    { args: [scratchFolder()], env: { ...noDns, ...env } },
  );
const briefly = { roughtime_timeout: "2s" };

describe("https_proxy", () => {
  it.each([
    ["https_proxy", "http://me:p%40ss%zz@", "me:p@ss%zz"],
    ["HTTPS_PROXY", "", ""],
  ])(
    "as %s=%s…, carries a request whose name only the proxy resolves",
    async (variable, prefix, credentials) => {
      const { address, seen } = await proxyServer();
      const { code, stdout, stderr } = await put({ [variable]: prefix + address });
      expect([code, seen[0]]).toEqual([0, [`clock.test:${port}`, credentials]]);
      expect(stdout + stderr).not.toMatch(/p(@|%40)ss/);
    },
  );

  it.each([
    [
      403,
      /the proxy refused with 403 Forbidden \(proxy clock.test:\d+\)[\s\S]*port 443 only.*also keep ConnectPort 443/,
    ],
    [407, /407 Proxy Authentication Required[\s\S]*other credentials/],
    [503, /503 Service Unavailable[\s\S]*could not reach the server/],
  ])("names a refusal with %i, and its fix", async (status, words) => {
    expectRefusal(await put({ https_proxy: (await proxyServer({ status })).address }, briefly), words);
  });

  it.each([
    ["http://me:secret@127.0.0.1:1", "cannot use the proxy at 127.0.0.1:1: ECONNREFUSED"],
    ["http://me:secret@gone.test:1", "cannot use the proxy at gone.test:1: name not found"],
    ["socks5://me:secret@127.0.0.1:1", "https_proxy is not an http:// or https:// URL"],
    ["http://secret:1/2@127.0.0.1:1", "https_proxy is not an http:// or https:// URL"],
  ])("says what is wrong with %s, and shows no password", async (https_proxy, words) => {
    const outcome = await put({ https_proxy }, briefly);
    expectRefusal(outcome, words);
    expect(outcome.stderr).not.toContain("secret");
  });

  it("is suspected when nothing comes through it", async () => {
    const mute = await tcpServer(() => {});
    expectRefusal(
      await put({ https_proxy: mute.entry.address }, briefly),
      `A request through the proxy got no reply. Check that this host reaches the proxy in https_proxy, and that the proxy may connect to port ${port}.`,
    );
  });

  it("names all the ports to allow in one piece of advice", async () => {
    const other = { address: "other.test:1", public_key: "01".repeat(32) };
    const { stderr } = await put(
      { https_proxy: (await proxyServer({ status: 403 })).address },
      { ...briefly, roughtime_servers: [...roughtime_servers, other] },
    );
    expect(stderr.match(/Have yours allow .*? \(/g)).toEqual([`Have yours allow port 1 and ${port} (`]);
  });

  it("is not needed, even if it is broken, where a server answers directly", async () => {
    expect((await put({ https_proxy: "socks5://" }, { roughtime_servers: [entry] })).code).toBe(0);
  });

  it("is not used for a host in no_proxy", async () => {
    const { address, seen } = await proxyServer();
    expectRefusal(await put({ https_proxy: address, NO_PROXY: ".test" }, briefly), "name not found");
    expect(seen).toEqual([]);
  });
});

describe("a proxy at an https:// address", () => {
  const through = async (names, host, { isTrusted = true } = {}) => {
    const root = await authority();
    const { port } = await proxyServer({ tls: await credentials(root, { names }) });
    const env = { https_proxy: `https://${host}:${port}` };
    return put(env, isTrusted ? { ca_certs: [root.pem], roughtime_timeout: "5s" } : briefly);
  };

  it.each(["localhost", "127.0.0.1"])("is believed with a certificate for its own name, %s", async (host) => {
    const { code, stderr } = await through([host], host);
    expect(code, stderr).toBe(0);
  });

  it("is refused with a certificate for the Roughtime server's name", async () => {
    expectRefusal(
      await through(["clock.test"], "localhost"),
      /ERR_TLS_CERT_ALTNAME_INVALID[\s\S]*the name in https_proxy/,
    );
  });

  it("is refused when no known authority signed its certificate", async () => {
    expectRefusal(
      await through(["localhost"], "localhost", { isTrusted: false }),
      /UNABLE_TO_VERIFY_LEAF_SIGNATURE[\s\S]*ca_certs/,
    );
  });
});

afterEach(() => vi.unstubAllEnvs());

it.each([
  ["*", "a.test", true],
  ["other, A.test", "a.test", true],
  ["a.test", "b.a.test.", true],
  ["*.a.test", "b.a.test", true],
  ["a.test", "ba.test", false],
  ["a.test:5319", "a.test", true],
  ["a.test:443", "a.test", false],
  ["192.0.2.0/24", "192.0.2.9", true],
  ["192.0.2.0/29,192.0.2.0/99", "192.0.2.9", false],
  ["2.9", "192.0.2.9", false],
  ["2001:db8:0::1", "[2001:db8::1]", true],
  ["[2001:db8::1]:5319", "[2001:db8::1]", true],
])("no_proxy=%s covers %s: %s", (list, host, covers) => {
  vi.stubEnv("https_proxy", "127.0.0.1:1");
  vi.stubEnv("no_proxy", list);
  expect(hasProxy(parseAddress(host))).toBe(!covers);
});

it.concurrent.for([1800, 7000])(
  "takes a resolver that answers in %i ms, behind ndots:5",
  async (millis, { expect }) => {
    const dns = await nameServer((name, type) =>
      delay(millis, name !== "clock.test" ? null : type === "A" ? [127, 0, 0, 1] : []),
    );
    const env = usingDns(dns, {
      "/etc/resolv.conf": "search a.svc.test svc.test cluster.test b.test c.test\noptions ndots:5",
    });
    const { code, stderr } = await put(env, millis > 2000 ? { roughtime_timeout: "20s" } : {});
    expect([code, dns.asked.size], stderr).toEqual([0, 6]);
  },
);

it("does not offer TCP as the cure when it has failed too, and names the flag for a worker's own host", async () => {
  const addresses = [(await silentServer()).entry, (await tcpServer(() => {})).entry];
  const outcome = await put(
    {},
    { ...briefly, roughtime_servers: [{ publicKey: entry.public_key, addresses }] },
  );
  expectRefusal(outcome, /outbound UDP to port \d+, or TCP to port \d+[\s\S]*--containerd-allow-host-access/);
  expect(outcome.stderr).not.toMatch(/TCP alone|UDP must stay blocked/);
});
