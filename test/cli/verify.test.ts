import { createHash, randomBytes } from "node:crypto";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { encodeCommitment, encodeProof } from "../../src/evidence/proof.ts";
import { verifyProof } from "../../src/index.ts";
import { toBase64 } from "../../src/roughtime/bytes.ts";
import { chainedNonce, followsFrom } from "../../src/roughtime/chain.ts";
import { WIRES } from "../../src/roughtime/wire.ts";
import { scratchFile } from "../support/cleanup.ts";
import { exchangeIn, requestIn, rootKey, shapeFor } from "../support/packets.ts";
import { cli, expectRefusal } from "../support/run.ts";

const sha512 = (...parts) => createHash("sha512").update(Buffer.concat(parts)).digest();
const artifact = scratchFile("artifact");
const version = { time: "2031-05-06T07:00:00Z", sha512: sha512(Buffer.from("artifact")).toString("hex") };
const forged = { ...version, time: "2020-01-01T00:00:00Z" };
const servers = [{ name: "a", address: "127.0.0.1:1", public_key: toBase64(rootKey) }];
const list = scratchFile(servers);

function proofOf(fields, wire = WIRES.rfc10049, nonceOf = (link) => chainedNonce(shapeFor(wire), link)) {
  const links = [];
  while (links.length < 2) {
    const rand = randomBytes(wire.hashSize);
    const nonce = nonceOf({ previous: links.at(-1)?.reply ?? encodeCommitment(fields), rand });
    links.push({ ...exchangeIn(wire, {}, requestIn(wire, rootKey, nonce)), rand });
  }
  return JSON.parse(encodeProof(links, fields));
}

const proof = proofOf(version);
const { responses } = proof;
const verify = (content, ...flags) => cli("verify", scratchFile(content), "--servers", list, ...flags);
const invalid = (message) =>
  expect.objectContaining({ code: "invalid-proof", message: expect.stringMatching(message) });

describe("a repeated flag", () => {
  const key = (fill) => Buffer.alloc(32, fill).toString("hex");

  it.each([
    ["--file", ["verify", scratchFile(proof), "--servers", list, "--file", list, `--file=${artifact}`]],
    ["--servers", ["verify", scratchFile(proof), "--servers", artifact, "--servers", list]],
    ["--servers", ["now", "--servers", artifact, "--servers", list]],
    ["--address", ["now", "--address", "127.0.0.1:1", "--address", "127.0.0.1:2", "--public-key", key(1)]],
    ["--public-key", ["now", "--address", "127.0.0.1:1", "--public-key", key(1), "--public-key", key(2)]],
  ])("is wrong usage if it is %s, which says what to check", async (flag, args) => {
    const stderr = expect.stringContaining(`error: ${flag} takes one value`);
    expect(await cli(...args)).toEqual({ code: 2, stdout: "", stderr });
  });

  it("overrides a setting aloud, and may repeat a value", async () => {
    const flags = ["--quorum", "2", "--quorum", "1", "--file", artifact, "--file", artifact];
    expect(await verify(proof, ...flags)).toMatchObject({
      code: 0,
      stderr: 'warning: --quorum takes one value, and got "2" and "1". The later one counts.\n',
    });
  });
});

describe("what was proven", () => {
  it.each([
    ["proof", true, proof, ["--file", artifact]],
    ["proof", false, proof, []],
    ["report", false, { responses }, []],
  ])("is a %s in --json, with file_checked %s", async (kind, file_checked, content, flags) => {
    const { stdout } = await verify(content, "--json", ...flags);
    expect(JSON.parse(stdout)).toMatchObject({ verdict: "valid", kind, file_checked });
  });

  it.each([
    [{ responses }, /\nreport +no version and no file is proven.*\nchain +its first request existed by/],
    [proofOf({ time: version.time }), /\nsha512 +none, so no file is proven/],
    [proofOf({ ...version, verified: "false" }), /\nclaimed .* from a host's unverified clock/],
  ])("is said plainly, as in $1", async (content, text) => {
    expect(await verify(content)).toMatchObject({ code: 0, stdout: expect.stringMatching(text) });
  });
});

describe("a disguise", () => {
  it("fails the command", async () => {
    expectRefusal(
      await verify({ Version: forged, responses }),
      'the key "Version", which looks like "version"',
    );
  });

  it.each([
    ...["Version", "VERSION", " version ", "ver\u200bsion", "version\u3164\u3164", "_version", "versions"],
    ...["verison", "vers1on", "v\u0435rsi\u043en", "ver\u017fion", "ｖｅｒｓｉｏｎ", "ve\u0301rsion"],
    ...["Responses", "response", "resp\u03bfnses"],
  ])("as %j is refused, beside the real key or in its place", (key) => {
    for (const real of [proof, { responses }])
      expect(() => verifyProof({ ...real, [key]: forged }, { servers })).toThrow(invalid("looks like"));
  });

  it.each([
    ["version", `{"version": ${JSON.stringify(forged)}, ${JSON.stringify(proof).slice(1)}`],
    ["responses", `{"respons\\u0065s" : [], ${JSON.stringify(proof).slice(1)}`],
    ["time", JSON.stringify(proof).replace('"time"', `"time":"${forged.time}","time"`)],
  ])("as a second %s is refused", (key, text) => {
    expect(() => verifyProof(text, { servers })).toThrow(invalid(`"${key}" twice`));
  });

  it("is not seen in other keys, or in text", () => {
    const more = { comment: '}"version": {\\', session: { version: 1 }, format_version: 2, 説明: "" };
    expect(verifyProof(JSON.stringify({ ...more, ...proof }), { servers }).version).toEqual(version);
  });
});

describe("a gzipped file", () => {
  const gzipped = gzipSync(JSON.stringify(proof));

  it("is read", async () => expect(await verify(gzipped)).toEqual(await verify(proof)));

  it("is read by the library", () => expect(verifyProof(gzipped, { servers }).version).toEqual(version));

  it("is held to the size limit as it inflates", async () => {
    // Its end is missing, which only a reader that went on past the limit would find.
    const endless = gzipSync(Buffer.alloc(8 * 1024 * 1024, " ")).subarray(0, -100);
    expectRefusal(await verify(endless), "once inflated, is over 1 MiB");
  });

  it("is refused if it was cut", async () => {
    expectRefusal(await verify(gzipped.subarray(0, -20)), "is a damaged gzip file");
  });
});

describe("a link in Google's format", () => {
  const [previous, rand] = [randomBytes(360), randomBytes(64)];
  const carrying = (nonce) => requestIn(WIRES.google, rootKey, nonce);

  it.each([sha512(sha512(previous), rand), sha512(previous, rand)])(
    "follows from the reply before, whether that is hashed first or not (%#)",
    (nonce) => {
      expect(followsFrom(carrying(nonce), { previous, rand })).toBe(true);
      expect(followsFrom(carrying(nonce), { previous: previous.subarray(1), rand })).toBe(false);
    },
  );

  it("is verified as tannerryan/roughtime stores it: by the RFC's rule, and gzipped", async () => {
    const chain = proofOf(version, WIRES.google, (link) => sha512(link.previous, link.rand)).responses;
    delete chain[0].rand;
    expect((await verify(gzipSync(JSON.stringify({ responses: chain })))).code).toBe(0);
    expectRefusal(await verify({ responses: [chain[1], chain[1]] }), "the chain is broken");
  });

  it("does not follow once bytes are moved from the reply to rand", () => {
    const moved = { previous: previous.subarray(0, -4), rand: Buffer.concat([previous.subarray(-4), rand]) };
    expect(followsFrom(carrying(sha512(previous, rand)), moved)).toBe(false);
  });
});
