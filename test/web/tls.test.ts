// Certificates and proxies, with real servers on loopback.
import { afterEach, describe, expect, it, vi } from "vitest";
import { calendarServer, proxyServer } from "../support/calendar-server.ts";
import { authority, credentials, crossSigned } from "../support/certificates.ts";
import { at } from "../support/time.ts";
import { get, text } from "./support.ts";

afterEach(() => vi.unstubAllEnvs());

describe("TLS", () => {
  async function secure({ root: rootDates = {}, issuer: issuerDates = {}, ...leaf } = {}) {
    const root = await authority(rootDates);
    const tls = await credentials(await authority(issuerDates, root), leaf);
    return { ...(await calendarServer("body", { tls })), caCerts: [root.pem] };
  }

  it("believes the roots in ca_certs, and no stranger, even with NODE_TLS_REJECT_UNAUTHORIZED=0", async () => {
    const { url, caCerts, requests } = await secure();
    vi.stubEnv("NODE_TLS_REJECT_UNAUTHORIZED", "0");
    await expect(get(url, { caCerts: [(await authority()).pem] })).rejects.toThrow(
      /not signed by a trusted.*ca_certs/,
    );
    expect(requests).toEqual([]);
    expect(await text(url, { caCerts })).toBe("body");
  });

  it("refuses a certificate for another name", async () => {
    const { url, caCerts } = await secure({ names: ["other.test"] });
    await expect(get(url, { caCerts })).rejects.toThrow("its certificate is for another name");
  });

  it.each([
    [{ to: "2100-01-01" }, "2101", "its certificate expired at 2100-01-01"],
    [{ issuer: { to: "2100-01-01" } }, "2101", "an issuer of its certificate expired at 2100-01-01"],
    [{ root: { to: "2100-01-01" } }, "2101", "an issuer of its certificate expired at 2100-01-01"],
    [{ from: "2010-01-01" }, "2009", "its certificate is not valid until 2010-01-01"],
  ])("sends nothing to a chain with %j, if the verified year is %s", async (dates, year, words) => {
    const { url, caCerts, requests } = await secure(dates);
    const time = at(`${year}-06-01T00:00:00Z`);
    await expect(get(url, { caCerts, time })).rejects.toThrow(`by the verified time, ${words}`);
    expect(requests).toEqual([]);
  });

  it("overlooks an expired issuer that the server sends beyond a trusted root", async () => {
    const old = await authority({ to: "2001-01-01" });
    const root = await authority();
    const tls = await credentials(root);
    tls.cert += (await crossSigned(root, old, { to: "2001-01-01" })).pem;
    expect(await text((await calendarServer("body", { tls })).url, { caCerts: [root.pem] })).toBe("body");
  });

  it.each([
    [{ to: "2010-01-01" }, at("2009-01-01T00:00:00Z"), /has expired by this host's clock, which is .* ahead/],
    [
      { from: "2100-01-01" },
      at("2101-01-01T00:00:00Z"),
      /not valid yet by this host's clock, which is .* behind/,
    ],
    [{ to: "2010-01-01" }, undefined, /has expired\. Have its owner renew it/],
    [{ to: "2010-01-01" }, at("2101-01-01T00:00:00Z"), /has expired\. Have its owner renew it/],
  ])(
    "blames the host's clock only where it may have failed the handshake: $2",
    async (dates, time, words) => {
      const { url, caCerts } = await secure(dates);
      await expect(get(url, { caCerts, time })).rejects.toThrow(words);
    },
  );

  it("says so when the port does not speak it", async () => {
    await expect(get(`https://${(await calendarServer()).host}/`)).rejects.toThrow(
      "Check that this port speaks https",
    );
  });
});

describe.each([false, true])("a proxy (with TLS: %s)", (tls) => {
  async function behind(variable, options = {}) {
    const root = await authority();
    const proxy = await proxyServer({ tls: tls && (await credentials(root, options)), ...options });
    vi.stubEnv(variable, proxy.origin.replace("//", "//me:p%40ss@"));
    const isSecure = /https/i.test(variable);
    const site = await calendarServer("body", {
      tls: isSecure && (await credentials(root, { names: ["site.test", "127.0.0.1"] })),
    });
    return { proxy, site, url: site.url.replace("127.0.0.1", "site.test"), caCerts: [root.pem] };
  }

  it("in https_proxy tunnels to a name that only it resolves, and its password goes no further", async () => {
    const { proxy, site, url, caCerts } = await behind("HTTPS_PROXY");
    expect(await text(url, { caCerts })).toBe("body");
    expect(proxy.seen).toEqual([[`site.test:${site.port}`, "me:p@ss"]]);
    expect(site.requests[0].headers["proxy-authorization"]).toBeUndefined();
  });

  it("in https_proxy does not excuse a certificate for another name", async () => {
    const { url, caCerts } = await behind("https_proxy");
    await expect(get(url.replace("site", "other"), { caCerts })).rejects.toThrow(
      /^its certificate is for another name/,
    );
  });

  it("in http_proxy is handed the whole URL", async () => {
    const { proxy, url, caCerts } = await behind("http_proxy");
    expect(await text(url, { caCerts })).toBe("body");
    expect(proxy.seen).toEqual([[url, "me:p@ss"]]);
  });

  it.each(["http_proxy", "https_proxy"])("in %s is passed by for a host in no_proxy", async (variable) => {
    const { proxy, site, caCerts } = await behind(variable);
    vi.stubEnv("no_proxy", "127.0.0.0/8");
    expect([await text(site.url, { caCerts }), proxy.seen]).toEqual(["body", []]);
  });

  it.each(["http_proxy", "https_proxy"])(
    "in %s is named when it wants other credentials",
    async (variable) => {
      const { url, caCerts } = await behind(variable, { status: 407 });
      await expect(get(url, { caCerts })).rejects.toThrow(
        new RegExp(`^the proxy at 127.0.0.1:\\d+ refused with 407 .* in ${variable} `),
      );
    },
  );

  if (tls)
    it("must have a certificate that holds at the verified time", async () => {
      const { url, caCerts, proxy } = await behind("https_proxy", { to: "2100-01-01" });
      await expect(get(url, { caCerts, time: at("2101-01-01T00:00:00Z") })).rejects.toThrow(
        /cannot use the proxy at .*: by the verified time, its certificate expired/,
      );
      expect(proxy.seen).toEqual([]);
    });
});
