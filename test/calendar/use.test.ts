// What holds for every form: `match`, the log and the limits.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { readCalendarFile } from "../../src/calendar/calendar-file.ts";
import { UTC } from "../../src/time/calendar.ts";
import { scratchFile } from "../support/cleanup.ts";
import { ROOT } from "../support/data.ts";
import { event, ics, read, refusal } from "./support.ts";

const TITLES = { "2027-03-01": "Code FREEZE", "2027-03-02": "Code freze", "2027-03-03": "Stabilité" };
const FORMS = {
  JSON: (rows) => JSON.stringify(rows.map(([date, title]) => ({ date, title }))),
  "a map": (rows) => rows.map((row) => row.join(": ")).join("\n"),
  CSV: (rows) => ["date,name", ...rows].join("\n"),
  iCalendar: (rows) =>
    ics(
      rows
        .map(([date, title]) => event(`DTSTART:${date.replaceAll("-", "")}`, `SUMMARY:${title}`))
        .join(" | "),
    ),
};

describe.each(Object.entries(FORMS))("a calendar in %s", (_, write) => {
  const text = write(Object.entries(TITLES));
  const match = ["freeze", "STABILITE\u0301"];

  it("match keeps the entries whose title holds a word, in any letter case", async () => {
    const calendar = await read(text, { match });
    expect(calendar.starts()).toEqual(["2027-03-01", "2027-03-03"]);
    expect(calendar.describe()).toEqual({
      summary: "read 3 entries from it, of which 2 match; the last ends at 2027-03-04 00:00:00 +01:00",
      warnings: [],
    });
  });

  it("an entry that match leaves out is named while it is in force", async () => {
    const { describe } = await read(text, { match });
    const times = ["03-01T23:59:59", "03-02T00:00:00", "03-02T23:59:59", "03-03T00:00:00"];
    const named = [expect.stringContaining('match leaves out "Code freze", which is in force now in it.')];
    expect(times.map((time) => describe(`2027-${time}+01:00`).warnings)).toEqual([[], named, named, []]);
  });

  it("20,000 entries are read, and one more is refused", async () => {
    const date = (index) => new Date(Date.UTC(2027, 0, 1 + index)).toISOString().slice(0, 10);
    const rows = Array.from({ length: 20_001 }, (_, index) => [date(index), "a"]);
    expect(await refusal(write(rows))).toMatch(/^it has over 20000 entries, which is the limit/);
    expect((await read(write(rows.slice(1)))).closures).toHaveLength(20_000);
  });
});

it("names a repeat that match leaves out while it is in force", async () => {
  const { describe } = await read(ics(event("SUMMARY:Frost | DTSTART:20200301 | RRULE:FREQ=YEARLY")), {
    match: ["x"],
  });
  expect(describe("2027-03-01T12:00:00Z").warnings).toEqual([expect.stringContaining('"Frost"')]);
  expect(describe("2027-03-02T12:00:00Z")).toEqual({
    summary: "read 1 entry from it, of which 0 match",
    warnings: [],
  });
});

it.each([
  ["- 2020-03-01", "the last ended at 2020-03-02 00:00:00 +01:00"],
  ["- from: 2027-03-01", "at least one has no end, or repeats without end"],
  ["- Dec 24", "at least one has no end, or repeats without end"],
  [ics(event("DTSTART:20270301 | RRULE:FREQ=DAILY")), "at least one has no end, or repeats without end"],
  [
    ics(event("DTSTART:20270301 | RRULE:FREQ=DAILY;COUNT=5 | EXDATE:20270305")),
    "the last ends at 2027-03-05 00:00:00 +01:00",
  ],
])("says when the last entry of %j ends", async (text, end) => {
  expect((await read(text)).describe().summary).toBe(`read 1 entry from it; ${end}`);
});

it("each of the manual's example calendars closes Christmas Eve, and not the day before", async () => {
  const page = readFileSync(join(ROOT, "docs/calendars.md"), "utf8");
  const examples = [...page.matchAll(/^```(?:yaml|json|csv|text|ics) \S+\n(.*?)^```/gms)].map(
    ([, text]) => text,
  );
  expect(examples).not.toHaveLength(0);
  for (const text of examples) {
    const starts = (await read(text)).starts();
    expect(starts.filter((day) => day.startsWith("2027-12"))).toEqual(["2027-12-24"]);
  }
});

describe("a file", () => {
  const readFile = async (content) => (await readCalendarFile(scratchFile(content), "it")).applyIn(UTC);

  it("may have 8 MiB, and no more", async () => {
    const padded = (size) => "- 2027-03-01\n#".padEnd(size, "x");
    expect((await readFile(padded(8 * 2 ** 20))).closures).toHaveLength(1);
    await expect(readFile(padded(8 * 2 ** 20 + 1))).rejects.toThrow("it is over 8 MiB, which is the limit");
  });

  it("that is empty draws a warning only if it has no bytes at all", async () => {
    expect((await readFile("")).describe(0n).warnings).toEqual([
      expect.stringContaining("has no bytes at all"),
    ]);
    expect((await readFile("\n")).describe(0n)).toEqual({ summary: "read 0 entries from it", warnings: [] });
  });
});
