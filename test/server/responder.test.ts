import { randomBytes } from "node:crypto";
import fc from "fast-check";
import { expect, it, vi } from "vitest";
import { uint32 } from "../../src/roughtime/bytes.ts";
import { unframe } from "../../src/roughtime/frame.ts";
import { decodeMessage } from "../../src/roughtime/message.ts";
import { verifyReply } from "../../src/roughtime/reply.ts";
import { decodeRequest, encodeRequest, mayBeRequest } from "../../src/roughtime/request.ts";
import { WIRES } from "../../src/roughtime/wire.ts";
import { createQueue } from "../../src/server/queue.ts";
import { createResponder, SERVED_WIRES } from "../../src/server/responder.ts";
import { DAY, HOUR } from "../../src/time/instant.ts";
import { edited, flipped, MIDPOINT, requestIn, rootKey, rootSecretKey } from "../support/packets.ts";

const responder = (now = () => MIDPOINT) => createResponder({ rootSecretKey, now });
const respond = responder();
const offering = (versions, size = 1024) =>
  encodeRequest({ versions, size }, { nonce: randomBytes(32), rootKey }).packet;
const answerTo = (packet, by = respond) =>
  verifyReply({ request: decodeRequest(packet), reply: by([packet])[0], rootKey });
const field = (reply, tag) => decodeMessage(unframe(reply)).get(tag).toString("hex");
const { packet } = requestIn(WIRES.rfc10049);

it("answers a mixed batch in order, around packets that it ignores", () => {
  const requests = [...SERVED_WIRES, ...SERVED_WIRES].map((wire) => requestIn(wire));
  const [ignored, ...replies] = respond([Buffer.alloc(1024), ...requests.map((request) => request.packet)]);
  expect(ignored).toBeUndefined();
  expect(
    replies.map((reply, index) => verifyReply({ request: requests[index], reply, rootKey }).wire),
  ).toEqual([...SERVED_WIRES, ...SERVED_WIRES]);
  expect(field(replies[0], "SIG")).toBe(field(replies[5], "SIG"));
});

it("prefers version 1, and ignores versions that it does not know", () => {
  expect(answerTo(offering([1, 7, 0x8000000b, 0x8000000c])).wire).toBe(WIRES.rfc10049);
});

it("answers the drafts' clients that send no TYPE, or unsorted versions", () => {
  expect(answerTo(edited(offering([0x8000000c]), "TYPE", () => undefined)).wire).toBe(WIRES.draft12);
  expect(answerTo(offering([0x8000000b, 0x80000008])).wire).toBe(WIRES.draft11);
});

it.each([
  ["another key's SRV", edited(packet, "SRV", flipped)],
  ["no NONC", edited(packet, "NONC", () => undefined)],
  ["a short NONC", edited(packet, "NONC", (nonce) => nonce.subarray(4))],
  ["no VER", edited(packet, "VER", () => undefined)],
  ["no TYPE", edited(packet, "TYPE", () => undefined)],
  ["a reply's TYPE", edited(packet, "TYPE", () => uint32(1))],
  ["a repeated version", offering([1, 1])],
  ["draft 7 alone", offering([0x80000007])],
])("ignores a request with %s", (_, request) => expect(respond([request])).toEqual([undefined]));

it("signs in every format, draft 7's hash included, at every size of batch", () => {
  for (const [size, wire] of Object.values(WIRES).entries()) {
    const requests = Array.from({ length: size + 1 }, () => requestIn(wire));
    const only = createResponder({ rootSecretKey, now: () => MIDPOINT, wires: [wire] });
    for (const [index, reply] of only(requests.map((request) => request.packet)).entries())
      expect(verifyReply({ request: requests[index], reply, rootKey }).wire).toBe(wire);
  }
});

it("tells junk from a request without decoding it", () => {
  const behindFrame = Buffer.from(packet).fill(0xab, 12);
  const junk = [
    Buffer.alloc(1024),
    Buffer.alloc(1024, "junk"),
    behindFrame,
    Buffer.concat([packet, uint32(0)]),
  ];
  expect(junk.filter(mayBeRequest)).toEqual([]);
  expect(SERVED_WIRES.filter((wire) => !mayBeRequest(Buffer.from(requestIn(wire).packet)))).toEqual([]);
});

it("fits a full batch's largest reply in 1024 bytes", () => {
  const replies = respond(Array.from({ length: 64 }, () => requestIn(WIRES.google).packet));
  expect(replies.filter((reply) => reply?.length <= 1024)).toHaveLength(64);
});

it("renews its online key when the clock leaves its span, either way, and only then", () => {
  let now = MIDPOINT;
  const stepping = responder(() => now);
  const certificates = [0n, HOUR, 7n * HOUR, 400n * DAY, -9000n * DAY].map((step) => {
    now = MIDPOINT + step;
    expect(answerTo(packet, stepping).midpoint).toBe(now);
    return field(stepping([packet])[0], "CERT");
  });
  expect(certificates.map((each) => certificates.indexOf(each))).toEqual([0, 0, 2, 3, 4]);
});

it("never throws on a changed request, and answers none that was taken for junk", () => {
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.nat(130), fc.nat(255)), { maxLength: 4 }),
      fc.option(fc.nat(1024), { freq: 2 }),
      (changes, cut) => {
        const changed = Buffer.from(packet).subarray(0, cut ?? 1024);
        for (const [place, byte] of changes) changed[place] = byte;
        return respond([changed])[0] === undefined || mayBeRequest(changed);
      },
    ),
    { numRuns: 600 },
  );
});

it("queues 1024 requests, sheds the rest, signs 64 at a time, and outlives a fault", async () => {
  const batches: number[] = [];
  const onError = vi.fn();
  const submit = createQueue((packets) => {
    if (batches.push(packets.length) === 1) throw new Error("fault");
    return [...packets];
  }, onError);
  const answers = await Promise.all(
    Array.from({ length: 2000 }, () => new Promise((answer) => submit(packet, answer))),
  );
  expect(batches).toEqual(Array(16).fill(64));
  expect(answers.filter(Boolean)).toHaveLength(1024 - 64);
  expect(onError).toHaveBeenCalledOnce();
});

it("shares a signature among requests that come turn after turn, up to a full batch", async () => {
  const batches: number[] = [];
  const submit = createQueue((packets) => {
    batches.push(packets.length);
    return [...packets];
  }, console.error);
  const answers = [];
  for (let turn = 0; turn < 70; turn++) {
    const next = new Promise(setImmediate);
    answers.push(new Promise((answer) => submit(packet, answer)));
    await next;
  }
  await Promise.all(answers);
  expect(batches).toEqual([64, 6]);
});
