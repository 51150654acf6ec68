// Calendars in YAML and JSON.
import { describe, expect, it } from "vitest";
import { combineClosures } from "../../src/schedule/closed/closures.ts";
import { parseExcept } from "../../src/schedule/closed/except.ts";
import { at } from "../support/time.ts";
import { read, refusal } from "./support.ts";

const fetched = { isFetched: true };

describe("a list of except entries means what it does in except", () => {
  const entries = [
    "2027-03-01",
    "Dec 24",
    "weekends",
    { Date: "2027-06-14", Reason: 12 },
    { from: "2027-11-24", to: "2027-11-30", reason: "2027-01-01" },
    { from: "Dec 20", to: "Jan 2", reason: null },
    { from: "Fri 15:00", to: "Mon 8:00 AM", reason: false },
    { from: "noon", to: "2pm" },
    { from: "2027-09-01 14:00 +09:00", to: null },
    { from: "Feb 29", to: "Feb 29", reason: "leap" },
    { from: "noon", to: "noon" },
    { from: "Mon noon", to: "Mon noon" },
    { from: "1400", to: "1400" },
  ];

  it.each(entries)("for the entry %j", async (entry) => {
    const { between, zone } = await read(JSON.stringify([entry]));
    const expected = combineClosures(parseExcept("except", [entry], zone), zone);
    expect(between()).toEqual(expected.between(at("2027-01-01T00:00:00Z"), at("2027-12-31T22:00:00Z")));
  });

  it.each([
    "- 2027-03-01",
    "  - 2027-03-01",
    "-\n  2027-03-01",
    "-\t2027-03-01",
    "# a, b; c: d\n\n- 2027-03-01 # why",
    "# a comment\r- 2027-03-01\n",
    "# a comment\u0085- 2027-03-01",
    "# a comment\u2028goes on\n- 2027-03-01",
    "---\n- 2027-03-01\n...\n",
    "--- [2027-03-01]",
    "%YAML 1.1\n---\n- 2027-03-01",
    "&days\n- 2027-03-01",
    "!!seq [2027-03-01]",
    "null\n---\n- 2027-03-01",
    '\t[\n\t"2027-03-01"\n]',
    "- <<: { date: 2027-03-01 }",
  ])("when the list is written as %j", async (text) =>
    expect((await read(text)).spans()).toEqual(["2027-03-01/2027-03-02"]),
  );

  it.each(["", " \n", "# none", "---", "~", "null", "NULL # none", "[]"])(
    "and the file %j is empty",
    async (text) => expect((await read(text)).closures).toEqual([]),
  );
});

it.each([
  "freezes:\n- { from: 2027-03-01, to: 2027-03-01, reason: move }",
  "# policy\nfreezes:\n  - name: move\n    starts_at: 2027-03-01\n    ends_at: 2027-03-01",
  '{"days": [{"Title": "move", "startDate": "2027-03-01", "End Date": "2027-03-01"}], "next": null}',
  '{"response": {"holidays": [{"summary": "move", "start": "2027-03-01", "end": "2027-03-01"}]}}',
  '{"papers": ["https://example.com"], "error": null, "list": [{"date": "2027-03-01", "name": "move"}]}',
  '[{"date": "2027-03-01T00:00:00", "name": "move", "title": "move"}]',
  "2027-03-01: move",
  "March 1, 2027: move",
  '{"2027-03-01": "move"}',
  "holidays:\n  2027-03-01: move",
  "- 2027-03-01: move",
  "remarks: ours\n2027-03-01: move",
  "2027-03-01:\n  date: 2027-03-01\n  name: move",
])("finds the one day off in %j", async (text) => {
  for (const isFetched of [false, true]) {
    const calendar = await read(text, { isFetched });
    expect(calendar.spans()).toEqual(["2027-03-01/2027-03-02"]);
    expect(calendar.between()).toMatchObject([{ reason: "move", dayOff: true }]);
  }
});

it("takes a range of two days for no day off", async () => {
  expect((await read("- { start: 2027-03-01, end: 2027-03-02 }")).between()).toMatchObject([
    { dayOff: false },
  ]);
});

it("keeps both a name and a reason", async () => {
  expect((await read("- { date: 2027-03-01, name: Q1, reason: freeze }")).reasons()).toEqual(["Q1: freeze"]);
});

describe("a text with far too many dates", () => {
  it.each(["- 2027-03-01\n", "2027-03-01: a\n", '{"date":"2027-03-01"},'])(
    "is refused before it is parsed, as %j",
    async (entry) => expect(await refusal(`[}\n${entry.repeat(80_001)}`)).toContain("has over 20000 entries"),
  );

  it("is read if they stand in comments", async () => {
    expect((await read(`${"# - 2027-01-01\n".repeat(80_001)}- 2027-03-01`)).starts()).toEqual(["2027-03-01"]);
  });
});

describe("an unknown field", () => {
  it.each([
    ["observed: 2027-03-02", "holds a date"],
    ["until: Mar 5", "holds a date"],
    ["until: 5/3/2027", "holds a date"],
    ["until: 20270305", "holds a date"],
    ['until: "Fri, 5 Mar 2027"', "holds a date"],
    ["also: [{ day: 2027-03-02 }]", "holds a date"],
    ["at: 14:00", "holds a time"],
    ["at: 2pm", "holds a time"],
    ["isOffDay: false", "holds true or false"],
    ['active: "No"', "holds true or false"],
    ["days: 3", "is named as a length"],
    ["Hours: 3", "is named as a length"],
    ["durationMinutes: 3", "is named as a length"],
    ["tz: Asia/Tokyo", "is named as a time zone"],
    ["timeZone: Asia/Tokyo", "is named as a time zone"],
    ["repeat: yearly", "is named as a repetition"],
  ])("is refused by name if it is %j", async (field, why) => {
    const name = field.split(":")[0];
    expect(await refusal(`- { date: 2027-03-01, ${field} }`)).toContain(
      `it[0] has the unknown field "${name}" beside "date", which ${why}.`,
    );
    if (name !== "also")
      expect(await refusal(`list: [2027-03-01]\n${field}`)).toContain(`field "${name}", which ${why}.`);
  });

  it("is otherwise ignored, and named once", async () => {
    const fields =
      "year: 2027, weekday: Monday, zone: A, notes: null, scope: [eu], v: 1.2.3, why: moved from Mar 2";
    const calendar = await read(
      `name: ours\nlist:\n- { date: 2027-03-01, ${fields} }\n- { date: Mar 2, v: 2 }`,
    );
    expect(calendar.starts()).toEqual(["2027-03-01", "2027-03-02"]);
    const named = [...calendar.describe().summary.matchAll(/"(\w+)"/g)].map(([, name]) => name);
    expect(named).toEqual(["name", "year", "weekday", "zone", "notes", "scope", "v", "why"]);
  });
});

it.each([
  ["- { date: Oct 1, 2027 }", 'field "2027" beside "date", which may be a part of the value before it'],
  ["- { date: 2027-03-01, 2027-03-02 }", "may be a part of the value before it"],
  ["- { form: 2027-03-01 }", 'it[0] has the unknown field "form", which holds a date'],
  ["- { from: 2027-03-01, start: 2027-03-02 }", 'has from twice, as "from" and "start"'],
  ["- { date: 2027-03-01, end: 2027-03-02 }", "Write date, or from with or without to"],
  ["- { name: move }", "it[0] has no date"],
  ["- 2027-03-01\n-\n", "it[1] has no date"],
  ["- { date: 2027-03-01, name: { en: move } }", "it[0].name: got an object. Write text."],
  ["2027-03-01: false", `it["2027-03-01"]: got false. Write the day's name.`],
  ["2027-03-01: 2027-03-05", "For a range, write a list with from and to."],
  ["2027-03-01: a\ntimezone: b", "is named as a time zone"],
  ["2027-03-01: a\nDce 24: b", 'got "Dce 24"'],
  ["2027-03-01: a\nnext: /page/2", "only one page"],
  ["```yaml\n- 2027-03-01\n```", "starts with ```"],
  ['// days\n["2027-03-01"]', "comments must start with #"],
  ['{"2027-03-01": "a", "2027-03-01": "b"}', "is given twice"],
  ["a: [2027-03-01]\nb: { c: [Dec 24] }", 'has 2 lists of entries, "a" and "b.c"'],
  ["a: [2027-03-01]\nb: { 2027-03-02: x }", "has 2 lists of entries"],
  ["freezes: [2027-03-01]\nweekly: [Friday]", "has 2 lists of entries"],
  ["freezes: [2027-03-01]\nweekly: [{ from: Fri 15:00, to: Mon }]", "has 2 lists of entries"],
  ["from: 2027-03-01\nto: 2027-03-02", "holds no list of dates"],
])("refuses the ambiguous %j", async (text, message) => expect(await refusal(text)).toContain(message));

describe("a fetched body that is not a calendar is never an empty one", () => {
  it.each(["[]", '{"freezes": []}', '{"data": {"freezes": []}}', "freezes: []", "date,reason\n"])(
    "but a list with no entries is empty: %j",
    async (text) => expect((await read(text, fetched)).describe().summary).toBe("read 0 entries from it"),
  );

  it.each([
    ["", "is empty"],
    ["\ufeff\r\n", "is empty"],
    ["null", "is empty"],
    ["# SECRET", "is empty"],
    ["{}", "holds no list of dates"],
    ["freezes:", "holds no list of dates"],
    ['\n<!DOCTYPE html><a href="/SECRET">Sign in</a>', "is a web page"],
    ['<?xml version="1.0"?><Error>SECRET</Error>', "is a web page or XML"],
    ["Unauthorized", "is text with no date"],
    ["Sign in to see /SECRET, or call 555 12", "is text with no date"],
    ["Cannot GET /SECRET: not found", "holds no list of dates"],
    ["Bad token SECRET\n2027-03-01 10:00:00 request 7", "Write a date"],
    ['{"message": "401 SECRET", "timestamp": "2027-03-01T10:00:00Z"}', "holds no list of dates"],
    ['["SECRET"]', "holds no list of dates"],
    ['[{"message": "SECRET"}]', "holds no list of dates"],
    ['{"error": {"code": 403, "message": "SECRET"}}', "holds an error"],
    ['{"errors": []}', "holds an error"],
    ['{"errors": ["SECRET"], "items": ["2027-03-01"]}', "holds an error"],
    ['{"message": "SECRET", "items": []}', 'has the empty list "items" beside other keys'],
    ['{"items": ["2027-03-01"], "next": "/SECRET?page=2"}', '"next" leads to the next page'],
    ['{"items": ["2027-03-01"], "nextPageToken": "SECRET"}', "only one page"],
    ['{"value": ["2027-03-01"], "@odata.nextLink": "SECRET"}', "only one page"],
    ['{"items": ["2027-03-01"], "_links": {"next": {"href": "SECRET"}}}', "only one page"],
    ['{"items": ["2027-03-01"], "links": [{"rel": "next", "href": "SECRET"}]}', "only one page"],
    ['{"items": ["2027-03-01"], "has_more": true}', "only one page"],
    ["from,to,reason\n2027-03-01,2027-03-0", "is cut short"],
  ])("and %j is refused without being quoted", async (text, finding) => {
    const message = await refusal(text, fetched);
    expect(message).toContain(finding);
    expect(message).not.toContain("SECRET");
  });

  it("and JSON is refused wherever it is cut", async () => {
    const whole = '{"freezes": [{"from": "2027-03-01", "to": "2027-03-05"}, "2027-04-01"]}';
    for (let length = 0; length < whole.length; length++)
      expect(await refusal(whole.slice(0, length), fetched)).not.toBe("it was accepted");
  });
});
