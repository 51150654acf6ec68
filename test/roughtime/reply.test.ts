import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { uint32, uint64 } from "../../src/roughtime/bytes.ts";
import { Fault, orFault } from "../../src/roughtime/fault.ts";
import { type Exchange, verifyReply } from "../../src/roughtime/reply.ts";
import { isSignedBy } from "../../src/roughtime/signature.ts";
import { WIRES, type Wire } from "../../src/roughtime/wire.ts";
import { END_OF_TIME, SECOND } from "../../src/time/instant.ts";
import { edited, exchangeIn, flipped, MIDPOINT, repliesTo, requestIn, rootKey } from "../support/packets.ts";

function outcome(exchange: Exchange) {
  const result = orFault(() => verifyReply(exchange));
  return result instanceof Fault ? result.code : "accepted";
}

function withEdit(exchange: Exchange, path: string, change: Parameters<typeof edited>[2]) {
  return outcome({ ...exchange, reply: edited(exchange.reply, path, change) });
}

function batchOf(size: number, wire: Wire) {
  const requests = Array.from({ length: size }, (_, index) =>
    requestIn(wire, rootKey, Buffer.alloc(wire.hashSize, index)),
  );
  return repliesTo(requests, wire).map((reply, index) => ({ request: requests[index], reply, rootKey }));
}

describe.each(Object.values(WIRES))("a reply in $name", (wire) => {
  const exchange = exchangeIn(wire);

  it("verifies, alone and at each place in a batch", () => {
    for (const each of [exchange, ...batchOf(5, wire)]) {
      expect(verifyReply(each)).toEqual({ wire, midpoint: MIDPOINT, radius: 3n * SECOND });
    }
  });

  it.each([
    ["SIG", "response-signature"],
    ["SREP.MIDP", "response-signature"],
    ["SREP.RADI", "response-signature"],
    ["SREP.ROOT", "merkle"],
    ["INDX", "merkle"],
    ["NONC", "nonce"],
    ["CERT.SIG", "wrong-key"],
    ["CERT.DELE.PUBK", "wrong-key"],
    ["CERT.DELE.MAXT", "wrong-key"],
  ])("is refused with a changed %s", (path, code) => {
    expect(withEdit(exchange, path, flipped)).toBe(code);
  });

  it.each(["SIG", "PATH", "INDX", "SREP", "CERT"])("is refused without %s", (tag) => {
    expect(withEdit(exchange, tag, () => undefined)).toBe("malformed");
  });

  it("may lack NONC, and may have unknown tags", () => {
    expect(withEdit(exchange, "NONC", () => undefined)).toBe("accepted");
    expect(withEdit(exchange, "GREA", () => uint32(7))).toBe("accepted");
  });

  it("cannot be replayed to another request by dropping NONC", () => {
    expect(withEdit({ ...exchange, request: requestIn(wire) }, "NONC", () => undefined)).toBe("merkle");
  });

  it("holds its time to the delegation's span, both ends included", () => {
    expect(outcome(exchangeIn(wire, { notBefore: MIDPOINT, notAfter: MIDPOINT }))).toBe("accepted");
    expect(outcome(exchangeIn(wire, { notAfter: MIDPOINT - SECOND }))).toBe("delegation-expired");
    expect(outcome(exchangeIn(wire, { notBefore: MIDPOINT + SECOND }))).toBe("delegation-expired");
  });

  it("is refused with a radius of zero, or a time after the year 9999", () => {
    expect(outcome(exchangeIn(wire, { radius: 0n }))).toBe("zero-radius");
    expect(outcome(exchangeIn(wire, { midpoint: END_OF_TIME }))).toBe("malformed");
  });

  it("may have a mirrored path only in a draft", () => {
    const [first] = batchOf(4, wire);
    expect(withEdit(first, "INDX", () => uint32(3))).toBe(
      wire.name.startsWith("draft") ? "accepted" : "merkle",
    );
  });

  it("is never accepted with another time, however it is changed", () => {
    const [batched] = batchOf(3, wire);
    const edits = fc.array(fc.tuple(fc.nat(batched.reply.length - 1), fc.nat(255)), {
      minLength: 1,
      maxLength: 3,
    });
    fc.assert(
      fc.property(edits, fc.option(fc.nat(batched.reply.length), { freq: 2 }), (changes, cut) => {
        const reply = Buffer.from(batched.reply);
        for (const [place, byte] of changes) reply[place] = byte;
        const result = orFault(() =>
          verifyReply({ ...batched, reply: reply.subarray(0, cut ?? reply.length) }),
        );
        return result instanceof Fault || (result.midpoint === MIDPOINT && result.radius === 3n * SECOND);
      }),
      { numRuns: 300 },
    );
  });
});

describe("versions", () => {
  const { rfc10049, draft12, draft11, draft07 } = WIRES;

  it("must have been offered, except draft 7", () => {
    expect(outcome(exchangeIn(draft11, {}, requestIn(rfc10049)))).toBe("version");
    expect(outcome(exchangeIn(draft07, {}, requestIn(rfc10049)))).toBe("accepted");
  });

  it("must be in VERS, and come with a reply's TYPE", () => {
    expect(outcome(exchangeIn(rfc10049, { versions: [0x8000000c] }))).toBe("malformed");
    expect(withEdit(exchangeIn(rfc10049), "TYPE", () => uint32(0))).toBe("malformed");
  });

  it("cannot be relabelled as draft 7 to change the scale of the time", () => {
    expect(withEdit(exchangeIn(draft11), "VER", () => uint32(0x80000007))).toBe("merkle");
    expect(withEdit(exchangeIn(draft12), "SREP.MIDP", () => uint64(1n))).toBe("response-signature");
  });

  it("refuses version 1 under the drafts' contexts, and says so", () => {
    expect(() => verifyReply(exchangeIn({ ...draft12, version: 1 }))).toThrow(
      expect.objectContaining({
        code: "draft-context",
        message: expect.stringContaining("drafts' context strings"),
      }),
    );
  });
});

it("refuses a small-order key, under which anyone can sign", () => {
  const identity = Buffer.concat([Buffer.of(1), Buffer.alloc(31)]);
  expect(
    isSignedBy(Buffer.concat([identity, Buffer.alloc(32)]), { context: "any", value: uint32(1) }, identity),
  ).toBe(false);
});
