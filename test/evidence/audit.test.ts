import { createHash, randomBytes } from "node:crypto";
import { expect, it } from "vitest";
import { encodeCommitment, encodeProof } from "../../src/evidence/proof.ts";
import { verifyProof } from "../../src/index.ts";
import { toBase64 } from "../../src/roughtime/bytes.ts";
import { chainedNonce, type Link } from "../../src/roughtime/chain.ts";
import { encodeRequest } from "../../src/roughtime/request.ts";
import { derivePublicKey } from "../../src/roughtime/signature.ts";
import { WIRES } from "../../src/roughtime/wire.ts";
import { DAY, SECOND } from "../../src/time/instant.ts";
import { base64, hasRecordings, recorded } from "../support/data.ts";
import { MIDPOINT, repliesTo, requestIn, shapeFor } from "../support/packets.ts";

const sha512 = "ab".repeat(64);
const version = { time: "2031-05-06T07:00:00Z", sha512 };
const secretOf = (name: string) => Buffer.alloc(32, name);
const servers = ["a", "b", "c", "d"].map((name) => ({
  name,
  address: "127.0.0.1:1",
  public_key: toBase64(derivePublicKey(secretOf(name))),
}));
const WIRE_OF = { b: WIRES.google, c: WIRES.draft11 };

/** Each signer is a name, and optionally how far its clock is off. Link i is signed i seconds after MIDPOINT. */
function proofBy(...signers: (string | [string, bigint])[]) {
  const links: Link[] = [];
  for (const [name, offset = 0n] of signers.map((signer) => [signer].flat() as [string, bigint])) {
    const [wire, secretKey] = [WIRE_OF[name] ?? WIRES.rfc10049, secretOf(name)];
    const [rootKey, rand] = [derivePublicKey(secretKey), randomBytes(wire.hashSize)];
    const request = requestIn(
      wire,
      rootKey,
      chainedNonce(shapeFor(wire), { previous: links.at(-1)?.reply ?? encodeCommitment(version), rand }),
    );
    const [reply] = repliesTo([request], wire, {
      secretKey,
      midpoint: MIDPOINT + BigInt(links.length) * SECOND + offset,
    });
    links.push({ request, reply, rootKey, rand });
  }
  return JSON.parse(encodeProof(links, version));
}

const honest = proofBy("a", "b", "c", "a", "b", "c");
const verify = (proof, options = {}) => verifyProof(proof, { servers, ...options });
const secondsProven = (proof) => (verify(proof).provenTime.getTime() - Number(MIDPOINT / 1_000_000n)) / 1000;
const refusal = (code, message) => expect.objectContaining({ code, message: expect.stringMatching(message) });

it("proves the quorum-th smallest bound among distinct keys", () => {
  expect(verify(JSON.stringify(honest), { sha512 })).toEqual({
    version,
    claimedTime: new Date(version.time),
    provenTime: new Date("2031-05-06T07:08:14Z"),
    signers: ["a", "b", "c"],
  });
});

it("commits to compact, key-sorted JSON, by the documented rule", () => {
  const [{ rand, request }] = honest.responses;
  const hash = createHash("sha512")
    .update(`{"sha512":"${sha512}","time":"${version.time}"}`)
    .update(base64(rand));
  expect(base64(request).includes(hash.digest().subarray(0, 32))).toBe(true);
  expect(encodeCommitment({ b: "é\n", 10: "", 9: "" }).toString()).toBe('{"10":"","9":"","b":"é\\n"}');
});

it.each([
  ["digest", { ...version, sha512: "cd".repeat(64) }],
  ["time", { ...version, time: "2020-01-01T00:00:00Z" }],
  ["set of keys", { ...version, extra: "" }],
  ["set of keys, in __proto__", JSON.parse(JSON.stringify(version).replace("{", '{"__proto__":"",'))],
])("is not fooled by a changed %s", (_, changed) => {
  expect(() => verify({ ...honest, version: changed })).toThrow(
    refusal("invalid-proof", "does not commit to this version"),
  );
});

it.each([
  ["reordered", [0, 2, 1, 3, 4, 5], "response 2 .c. does not follow"],
  ["dropped", [0, 1, 3, 4, 5], "response 3 .a. does not follow"],
  ["dropped at the head", [1, 2, 3, 4, 5], "does not commit"],
  ["repeated", [0, 1, 1, 2], "response 3 .b. does not follow"],
  [
    "cut below a quorum",
    [0, 1],
    "signed by 2 keys from the trusted list, options.servers, and the quorum is 3. If you trust",
  ],
])("is not fooled by links that are %s", (_, order, message) => {
  expect(() => verify({ version, responses: order.map((index) => honest.responses[index]) })).toThrow(
    refusal("invalid-proof", message),
  );
});

it("is not fooled by a link under another's key, or without its rand or its request", () => {
  const changed = (fields) => ({
    version,
    responses: honest.responses.with(0, { ...honest.responses[0], ...fields }),
  });
  expect(() => verify(changed({ publicKey: servers[3].public_key }))).toThrow(
    refusal("invalid-proof", "wrong key"),
  );
  expect(() => verify(changed({ rand: undefined }))).toThrow(
    refusal("invalid-proof", "response 1 .a. has no rand"),
  );
  expect(() => verify(changed({ request: "AAAA" }))).toThrow(
    refusal("invalid-proof", "request of response 1 .a. is damaged"),
  );
});

it("counts neither outside keys nor one key twice", () => {
  expect(() => verify(proofBy("x", "y", "z", "a", "a", "b"))).toThrow(
    refusal("invalid-proof", "signed by 2 keys.*These signers do not count"),
  );
});

it("takes no old date from the head of an honest chain, whoever signs it", () => {
  expect(secondsProven(proofBy(["x", -999n * DAY], "a", "b", "c"))).toBe(3 + 3);
  expect(secondsProven(proofBy(["d", -999n * DAY], "a", "b", "c"))).toBe(2 + 3);
});

it("compares every pair, not only neighbours", () => {
  const drifting = proofBy("a", ["b", -5n * SECOND], ["c", -10n * SECOND]);
  expect(() => verify(drifting)).toThrow(
    refusal("contradiction", /^response 1 .a. contradicts response 3 .c.[^\n]*$/),
  );
});

it("holds a file to the stamped digest, which a report lacks", () => {
  expect(() => verify(honest, { sha512: "00".repeat(64) })).toThrow(
    refusal("invalid-proof", "not the one that was stamped"),
  );
  expect(() => verify({ responses: honest.responses }, { sha512 })).toThrow(
    refusal("invalid-proof", "stamps no file"),
  );
});

it.each([
  [JSON.stringify(honest).slice(0, 500), "proof is not JSON.*undamaged copy"],
  [[], "proof: got an empty list"],
  [{ responses: [] }, "proof.responses: got an empty list"],
  [{ responses: [{ ...honest.responses[0], request: "!" }] }, "proof.responses.0..request.*base64"],
  [{ ...honest, version: { time: 1 } }, "proof.version.time: got the number 1"],
])("says what is wrong with a file that is not a proof: $1", (proof, message) => {
  expect(() => verify(proof)).toThrow(refusal("bad-input", message));
});

it("takes a file's bytes, and a digest as a tool prints it", () => {
  const bytesOf = (value) => Buffer.from(JSON.stringify(value));
  expect(verify(bytesOf(honest), { servers: bytesOf(servers), sha512: `${sha512.toUpperCase()}\n` })).toEqual(
    verify(honest),
  );
});

it.each([null, "", "abc", toBase64(Buffer.from(sha512, "hex"))])("refuses %j as a digest", (typed) => {
  expect(() => verify(honest, { sha512: typed })).toThrow(refusal("bad-input", "^options.sha512: got"));
});

it("takes an outsider's old date at the tail for a contradiction, until it is cut off", () => {
  const spoiled = proofBy("a", "b", "c", ["x", -DAY]);
  expect(() => verify(spoiled)).toThrow(refusal("contradiction", "contradicts response 4"));
  expect(secondsProven({ version, responses: spoiled.responses.slice(0, 3) })).toBe(2 + 3);
});

it("refuses a mistyped option", () => {
  expect(() => verify(honest, { qourum: 1 })).toThrow(refusal("bad-input", '"qourum" is not an option'));
});

it.skipIf(!hasRecordings)("verifies the Google chain of 2019 as a report", () => {
  const { links } = recorded("chain-google-2019.json");
  const responses = links.map(({ publicKey, blind, nonce, response }) => {
    const { packet } = encodeRequest(shapeFor(WIRES.google), {
      nonce: base64(nonce),
      rootKey: base64(publicKey),
    });
    return { publicKey, rand: blind, request: toBase64(packet), response };
  });
  const trusted = links.map(({ publicKey }) => ({ address: "127.0.0.1:1", publicKey }));
  expect(verifyProof({ responses }, { servers: trusted }).provenTime).toEqual(
    new Date("2019-08-04T13:38:18.941Z"),
  );
});

const listedWith = (more) => ({ servers: servers.map((each) => ({ ...each, ...more[each.name] })) });

it("counts an operator once, and by the latest of its keys", () => {
  const list = listedWith({ a: { operator: "x" }, b: { operator: "x" } });
  expect(() => verify(honest, { ...list, quorum: 3 })).toThrow(
    refusal("invalid-proof", "signed by 2 operators"),
  );
  const backdated = proofBy(["a", -DAY], ["c", -DAY], "b");
  expect(verify(backdated, list).provenTime).toEqual(new Date("2031-05-06T07:08:14Z"));
});

it("trusts a retired key for what it signed before that date, and keeps it in the default quorum", () => {
  expect(verify(honest, listedWith({ a: { retired: "2031-05-07" } })).signers).toEqual(["a", "b", "c"]);
  expect(() => verify(honest, listedWith({ a: { retired: "2031-05-06" } }))).toThrow(
    refusal("invalid-proof", "signed by 2 keys.*the quorum is 3.*retired before they signed: a"),
  );
});
