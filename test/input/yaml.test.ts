import fc from "fast-check";
import { expect, it } from "vitest";
import { stringify } from "yaml";
import { decodeLoosely } from "../../src/input/document.ts";
import { parseYaml, readYaml } from "../../src/input/yaml.ts";
import { compose } from "../../src/input/yaml-values.ts";

const read = (content) => readYaml(decodeLoosely("it", Buffer.from(content)));
const ANCHORS = "a: &a {interval: 1h, k: a}\nb: &b {interval: 3h, j: b}\n";

// Each value is what `fly validate-pipeline --output` 8.2.5 printed.
it.each([
  ["{interval: 2h, <<: *a}", { interval: "1h", k: "a" }],
  ["{<<: *a, interval: 2h}", { interval: "2h", k: "a" }],
  ["{<<: [*a, *b]}", { interval: "1h", j: "b", k: "a" }],
  ["{<<: {interval: 5h, <<: *a}}", { interval: "1h", k: "a" }],
  ['{"<<": *a}', { "<<": { interval: "1h", k: "a" } }],
  ["{interval: 2h, Interval: 4h}", { interval: "2h", Interval: "4h" }],
  ["[0700, 089, 1_000, 0x1f, 0o17, 0b11, 1e3, .5, +1]", [448, 89, 1000, 31, 15, 3, 1000, 0.5, 1]],
  ["[y, N, Off, ~, !!str 5, !!int '5', !foo 5]", [true, false, false, null, "5", 5, "5"]],
  [
    "[e5, 19:00, 2027-01-01, 2027-01-01 10:00:00, .]",
    ["e5", "19:00", "2027-01-01", "2027-01-01 10:00:00", "."],
  ],
  ["[{\n  a: 1\n}]", [{ a: 1 }]],
  ["[\n  Mon,\n] # the end", ["Mon"]],
  ["\n  days: {\n    a: 1\n  }", { days: { a: 1 } }],
])("reads %j as fly does", (yaml, value) => expect(read(`${ANCHORS}x: ${yaml}\n`).x).toEqual(value));

it.each([
  ["|\n  }\n  rest\n", "}\nrest\n"],
  ["|\n  [\n  ]\n", "[\n]\n"],
  ["|\n  echo \u001b[0m\n", "echo \u001b[0m\n"],
  ['"\u001b[0m\u009d"', "\u001b[0m\u009d"],
])("keeps the text %j as it is", (yaml, value) => expect(read(`x: ${yaml}`).x).toBe(value));

it("reads back what another library writes", () => {
  fc.assert(
    fc.property(fc.jsonValue({ maxDepth: 4 }), fc.constantFrom("block", "flow"), (json, collectionStyle) => {
      const value = JSON.parse(JSON.stringify(json));
      const text = stringify([value, value], {
        version: "1.1",
        collectionStyle,
        defaultKeyType: "QUOTE_DOUBLE",
      });
      expect(compose(parseYaml({ name: "it", text })).roots[0].value).toEqual([value, value]);
    }),
    { seed: 1, numRuns: 300 },
  );
});

const FREEZES = "# Sperren\n- 2027-03-01 # one day\n- from: Dec 20\n  reason: >-\n    Büro\n    zu\n";
const utf32 = (text) => Buffer.from(Uint32Array.from(text, (char) => char.codePointAt(0)).buffer);
const ENCODINGS = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-16LE": (text) => Buffer.from(text, "utf16le"),
  "UTF-16BE": (text) => Buffer.from(text, "utf16le").swap16(),
  "UTF-32LE": utf32,
  "UTF-32BE": (text) => utf32(text).swap32(),
};

it.each([
  ...Object.entries(ENCODINGS),
  ...Object.entries(ENCODINGS).map(([name, encode]) => [
    `${name} with a mark`,
    (text) => encode(`\ufeff${text}`),
  ]),
  ["Windows-1252", (text) => Buffer.from(text, "latin1")],
])("reads %s with any line ending", (_, encode) => {
  const texts = ["\n", "\r\n", "\r"].map((ending) => FREEZES.replaceAll("\n", ending));
  for (const text of [...texts, FREEZES.replace("\n", "\r")])
    expect(read(encode(text))).toEqual(["2027-03-01", { from: "Dec 20", reason: "Büro zu" }]);
  expect(read(encode(""))).toBe(null);
});

it.each(["\n", "# none\n", "---\n# none\n...\n"])("finds no value in %j", (text) =>
  expect(read(text)).toBe(null),
);

it("passes over empty documents", () => expect(read("---\n---\n- Dec 24\n---\n")).toEqual(["Dec 24"]));

it("keeps __proto__ as a key", () => expect(Object.keys(read("__proto__: {a: 1}"))).toEqual(["__proto__"]));

it.each([
  ["- from: a\n  to: b\n  from: c", 'the key "from" is given twice, on lines 1 and 3'],
  [`${ANCHORS}x: {<<: *a, <<: *b}`, 'the key "<<" is given twice, on line 3'],
  ["- Dec 24\n---\n- Dec 25", "it holds 2 YAML documents"],
  ["- a\n- [", /not valid YAML: .* at line \d/],
  ["&loop [*loop]", 'the alias "*loop" has no finished anchor'],
  ["[".repeat(65) + "]".repeat(65), "nested over 64 deep"],
  ["[".repeat(100_000), "not valid YAML"],
  [Buffer.of(0xff, 0xfe, 0x2d), "is cut short"],
])("refuses a file that is not one sound YAML document, and says why (%#)", (content, message) =>
  expect(() => read(content)).toThrow(message),
);
