import fc from "fast-check";
import { expect, it } from "vitest";
import { formatDuration, parseDuration } from "../../src/time/duration.ts";
import { END_OF_TIME } from "../../src/time/instant.ts";
import { parseLocation } from "../../src/time/location.ts";
import { formatRfc3339, formatStockTimestamp, parseRfc3339 } from "../../src/time/rfc3339.ts";
import { stockRows } from "../support/data.ts";

it.each(stockRows("get-files"))("writes $time as stock does", ({ time, timestamp }) => {
  expect(formatStockTimestamp(parseRfc3339(time))).toBe(timestamp);
});

it("keeps every nanosecond through RFC 3339, even under an offset with seconds", () => {
  const zone = parseLocation("Africa/Monrovia");
  const instants = fc.oneof(fc.bigInt(-(10n ** 18n), 10n ** 18n), fc.bigInt(0n, END_OF_TIME - 1n));
  fc.assert(
    fc.property(instants, (instant) => parseRfc3339(formatRfc3339(instant, zone))?.instant === instant),
  );
});

it.each([
  "2027-02-30T00:00:00Z",
  "2027-01-01T24:00:00Z",
  "2016-12-31T23:59:60Z",
  "2027-01-01t00:00:00z",
  "2027-01-01T00:00:00",
])("does not take %s for a version that stock could read", (text) =>
  expect(parseRfc3339(text)).toBeUndefined(),
);

it.each([
  ["0s", "0s"],
  ["76us", "76µs"],
  ["999.7ms", "1s"],
  ["3.14s", "3.1s"],
  ["59.6s", "1m"],
  ["1133s", "18m53s"],
  ["-52h29s", "2d4h"],
])("shows %s as %s", (typed, shown) => expect(formatDuration(parseDuration(typed))).toBe(shown));
