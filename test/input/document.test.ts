import { expect, it } from "vitest";
import { MIB, parseJson, readFile, readRawFile } from "../../src/input/document.ts";
import { scratchFile, scratchFolder } from "../support/cleanup.ts";

const TEXT = '{\r\n  "name": "Zürich 🕰"\r\n}\r\n';
const read = (content) => parseJson(readFile(scratchFile(content)), "Give JSON.");
const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);

it.each([
  ["UTF-8", Buffer.from(TEXT)],
  ["UTF-8 with a mark", Buffer.from(`\ufeff${TEXT}`)],
  ["UTF-16LE", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
  ["UTF-16BE", Buffer.from(`\ufeff${TEXT}`, "utf16le").swap16()],
])("reads %s", (_, bytes) => expect(read(bytes)).toEqual({ name: "Zürich 🕰" }));

it("takes exactly 1 MiB, and 64 levels", () => {
  expect(read("1".padEnd(2 ** 20))).toBe(1);
  expect(JSON.stringify(read(nested(64)))).toBe(nested(64));
});

it.each([
  ["Latin-1", Buffer.from(TEXT, "latin1"), "Save it as UTF-8"],
  ["UTF-16 without a mark", Buffer.from("{}", "utf16le"), "Save it as UTF-8"],
  ["half a UTF-16 unit", Buffer.of(0xfe, 0xff, 0), "Save it as UTF-8"],
  ["nothing", " \n", "is not JSON: it is empty"],
  ["a byte over 1 MiB", "1".padEnd(2 ** 20 + 1), "over 1 MiB"],
  ["65 levels", nested(65), "nested over 64 deep"],
  ["100,000 levels", nested(100_000), "nested over 64 deep"],
])("refuses %s", (_, content, message) => expect(() => read(content)).toThrow(message));

it("says why a path cannot be read", () => {
  expect(() => readFile(scratchFolder())).toThrow("it is a folder");
  expect(() => readFile(`${scratchFolder()}/none`)).toThrow("there is no such file");
});

it("takes a reader's own limit", () => {
  expect(readFile(scratchFile("1".padEnd(2 * MIB)), "it", 2 * MIB).text).toHaveLength(2 * MIB);
  expect(() => readFile(scratchFile("1".padEnd(2 * MIB + 1)), "it", 2 * MIB)).toThrow("it is over 2 MiB");
});

it("gives bytes that are no text, within the limit", () => {
  const bytes = Buffer.of(0x1f, 0x8b, 0, 0xff);
  expect(readRawFile(scratchFile(bytes))).toEqual(bytes);
  expect(() => readRawFile(scratchFile(Buffer.alloc(MIB + 1)))).toThrow("over 1 MiB");
});
