import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { uint32 } from "../../src/roughtime/bytes.ts";
import { Fault, orFault } from "../../src/roughtime/fault.ts";
import { frame, packetSplitter, unframe } from "../../src/roughtime/frame.ts";
import { decodeMessage, encodeMessage } from "../../src/roughtime/message.ts";

describe("messages", () => {
  it("sorts tags as little-endian numbers", () => {
    const message = encodeMessage({ NONC: uint32(2), VER: uint32(1) });
    expect(message.toString("hex")).toBe(
      "02000000" + "04000000" + "56455200" + "4e4f4e43" + "01000000" + "02000000",
    );
  });

  it("decodes what it encodes", () => {
    const words = fc.array(fc.nat(), { maxLength: 5 }).map((values) => uint32(...values));
    const fields = fc.dictionary(fc.stringMatching(/^[A-Z]{1,4}$/), words, {
      minKeys: 1,
      noNullPrototype: true,
    });
    fc.assert(
      fc.property(
        fields,
        (given) => void expect(Object.fromEntries(decodeMessage(encodeMessage(given)))).toEqual(given),
      ),
    );
  });

  it.each([
    ["no bytes", [], "not whole words"],
    ["no tags", [0], "tag count"],
    ["four billion tags", [0xffffffff, 0], "tag count"],
    ["an offset that is no multiple of 4", [2, 2, 1, 2, 0], "offset"],
    ["an offset past the end", [2, 8, 1, 2, 0], "offset"],
    ["offsets that decrease", [3, 8, 4, 1, 2, 3, 0, 0], "offset"],
    ["a repeated tag", [2, 0, 1, 1], "ascend"],
    ["tags out of order", [2, 0, 2, 1], "ascend"],
  ])("refuses %s", (_, words, detail) => {
    expect(() => decodeMessage(uint32(...words))).toThrow(
      expect.objectContaining({ code: "malformed", message: expect.stringContaining(detail) }),
    );
  });

  it("never fails otherwise, and copies nothing, on any input", () => {
    const words = fc.array(fc.oneof(fc.nat(16), fc.nat(2 ** 32 - 1)), { maxLength: 12 });
    fc.assert(
      fc.property(words, (values) => {
        const bytes = uint32(...values);
        const message = orFault(() => decodeMessage(bytes));
        if (message instanceof Fault) return;
        expect([...message.values()].every(({ buffer }) => buffer === bytes.buffer)).toBe(true);
        expect([...message.values()].reduce((sum, { length }) => sum + length, 8 * message.size)).toBe(
          bytes.length,
        );
      }),
      { numRuns: 5000 },
    );
  });
});

describe("frames", () => {
  const packets = [frame(uint32(1, 2, 3)), frame(uint32(4))];

  it("refuses a length that is not the packet's", () => {
    expect(() => unframe(Buffer.concat(packets))).toThrow("its length is not the one in its frame");
  });

  it("cuts a stream into the same packets wherever it is split", () => {
    const stream = Buffer.concat(packets);
    for (let cut = 0; cut <= stream.length; cut++) {
      const split = packetSplitter();
      expect([...split(stream.subarray(0, cut)), ...split(stream.subarray(cut))]).toEqual(packets);
    }
  });

  it("refuses a frame over 64 KiB from its header alone", () => {
    expect(() => [...packetSplitter()(Buffer.concat([Buffer.from("ROUGHTIM"), uint32(65_536)]))]).toThrow(
      "over 64 KiB",
    );
  });
});
