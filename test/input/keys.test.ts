import { expect, it } from "vitest";
import { likelyKey, unknownKeyWarnings } from "../../src/input/keys.ts";
import { SOURCE_KEYS } from "../../src/resource/source.ts";

it.each([
  ["timezone", "location"],
  ["timeZone", "location"],
  ["TZ", "location"],
  ["schedule", "cron"],
  ["end", "stop"],
  ["start_time", "start"],
  ["start-date", "start_after"],
  ["startAfter", "start_after"],
  ["intervl", "interval"],
  ["dyas", "days"],
  ["day", "days"],
  ["catchup", "catch_up"],
  ["quorum", "roughtime_quorum"],
  ["team", undefined],
  ["icon", undefined],
  ["stage", undefined],
  ["", undefined],
  ["constructor", undefined],
  ["force", undefined],
])("takes %j in a source for %s", (key, meant) => expect(likelyKey(key, SOURCE_KEYS)).toBe(meant));

it.each([
  ["force", "override"],
  ["except", "except_file"],
  ["gaet", "gate"],
  ["date", undefined],
  ["timezone", undefined],
])("takes %j in params for %s", (key, meant) => {
  expect(likelyKey(key, ["stamp", "gate", "except_file", "override"])).toBe(meant);
});

it("suggests a key only where one is likely", () => {
  expect(unknownKeyWarnings("source", ["timezone", "team"], SOURCE_KEYS)).toEqual([
    'source has the unknown key "timezone", which is ignored. The nearest known key is location.',
    'source has the unknown key "team", which is ignored.',
  ]);
});
