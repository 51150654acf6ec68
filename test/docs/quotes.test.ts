import { expect, it } from "vitest";
import { findMissingLines, holdsPhrase } from "./quotes.ts";

const OUTPUT = `time  2027-01-04 08:41:09 +01:00, ±3.1s, signed by roughtime.se and rough.time.nl
held  closed (sales)
next  2027-01-04 09:00:00 +01:00, in 18m51s
`;

it("a quotation may differ in seconds and signers, and leave out lines and words", () => {
  const quote =
    "time  2027-01-04 08:41:07 +01:00, ±3s, signed by rough.time.nl and roughtime.se\nnext  …, in 19m";
  expect(findMissingLines(quote, OUTPUT)).toEqual([]);
});

it.each([
  ["another word", "held  shut (sales)"],
  ["another day", "next  2027-01-05 09:00:00 +01:00, in 18m51s"],
  ["another minute", "next  2027-01-04 09:01:00 +01:00, in 18m51s"],
  ["part of a line", "held  closed"],
  ["lines out of order", "next  …\nheld  …"],
])("a quotation with %s is refused", (_, quote) => {
  expect(findMissingLines(quote, OUTPUT)).toHaveLength(1);
});

it("a phrase must lie within one line", () => {
  expect([holdsPhrase(OUTPUT, "closed (…)"), holdsPhrase(OUTPUT, "closed … in 19m")]).toEqual([true, false]);
});
