import { describe, expect, it } from "vitest";
import builtIn from "../../assets/servers.json" with { type: "json" };
import { chainedNonce } from "../../src/roughtime/chain.ts";
import { verifyReply } from "../../src/roughtime/reply.ts";
import { decodeRequest, encodeRequest, offers } from "../../src/roughtime/request.ts";
import { WIRES } from "../../src/roughtime/wire.ts";
import { parseServerList } from "../../src/trust/server-list.ts";
import { inlineList } from "../../src/trust/settings.ts";
import { base64, hasRecordings, recorded } from "../support/data.ts";

const exchanges = hasRecordings ? recorded("exchanges.json") : [];
const REJECTIONS = { "merkle-64-byte-nodes": "merkle", "wrong-context-for-version": "draft-context" };

function verify({ request, nonce, response, publicKey }) {
  const sent = request
    ? decodeRequest(base64(request))
    : { packet: Buffer.of(), nonce: base64(nonce), versions: [] };
  return verifyReply({ request: sent, reply: base64(response), rootKey: base64(publicKey) });
}

describe.skipIf(!hasRecordings)("recordings of other implementations", () => {
  it("cover all six formats", () => {
    expect(exchanges).toHaveLength(59);
    expect(new Set(exchanges.map(({ wire }) => wire))).toEqual(new Set(Object.keys(WIRES)));
  });

  it.each(exchanges.filter((each) => each.expect === "accept"))("accepts $name", (each) => {
    const [midpoint, radius] = [each.midpoint_us, each.radius_us].map((micros) => BigInt(micros) * 1000n);
    expect(verify(each)).toEqual({ wire: WIRES[each.wire], midpoint, radius });
  });

  it.each(exchanges.filter((each) => each.expect === "reject"))("rejects $name", (each) => {
    expect(() => verify(each)).toThrow(expect.objectContaining({ code: REJECTIONS[each.quirks[0]] }));
  });

  it.each(parseServerList(inlineList("built in", builtIn)).servers)(
    "$name answered live, in a format that we offer it",
    (server) => {
      const live = exchanges.filter(
        ({ name, publicKey }) =>
          name.startsWith(`live ${server.name}:`) && base64(publicKey).equals(server.publicKey),
      );
      expect(live.some((each) => offers(server.endpoints[0].shapes[0], verify(each).wire))).toBe(true);
    },
  );

  it.each([
    "live roughtime.cloudflare.com:2003 2026-08-01",
    "live time.txryan.com:5319 2026-10-20",
    "cloudflare vector google batch 1 index 0",
  ])("our request is, to the byte, the one in %s", (name) => {
    const { request, publicKey } = exchanges.find((each) => each.name === name);
    const { nonce, versions, packet } = decodeRequest(base64(request));
    expect(
      encodeRequest({ versions, size: packet.length }, { nonce, rootKey: base64(publicKey) }).packet,
    ).toEqual(packet);
  });

  it("the Google chain of 2019 follows the chain rule", () => {
    const { links } = recorded("chain-google-2019.json");
    const nonces = links
      .slice(1)
      .map(({ blind }, index) =>
        chainedNonce({ versions: [] }, { previous: base64(links[index].response), rand: base64(blind) }),
      );
    expect(nonces.map((nonce) => Buffer.from(nonce).toString("base64"))).toEqual(
      links.slice(1).map(({ nonce }) => nonce),
    );
  });

  it.each([
    ["list-cloudflare.json", 4, 0],
    ["list-tannerryan.json", 8, 1],
    ["list-pyroughtime.json", 2, 0],
  ])("loads %s", (name, usable, skipped) => {
    const list = parseServerList(inlineList(name, recorded(name)));
    expect([list.servers.length, list.skipped.length]).toEqual([usable, skipped]);
  });
});
