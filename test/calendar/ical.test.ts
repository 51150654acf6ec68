import { describe, expect, it } from "vitest";
import { parseSource } from "../../src/resource/source.ts";
import { buildOpenTime } from "../../src/schedule/open.ts";
import { buildTimetable } from "../../src/schedule/timetable.ts";
import { comingVersions } from "../../src/schedule/turn.ts";
import { at } from "../support/time.ts";
import { event, ics, read, refusal } from "./support.ts";

const spans = async (lines, ...years) => (await read(ics(event(lines)))).spans(...years);
const starts = async (lines, ...years) => (await read(ics(event(lines)))).starts(...years);

it.each([
  ["DTSTART;VALUE=DATE:20270301 | DTEND;VALUE=DATE:20270303", "2027-03-01/2027-03-03"],
  ["DTSTART;VALUE=DATE:20270301 | DTEND;VALUE=DATE:20270301", "2027-03-01/2027-03-02"],
  ["DTSTART:20270301", "2027-03-01/2027-03-02"],
  [
    "DTSTART;TZID=Asia/Tokyo;VALUE=DATE:20270301 | TRANSP:TRANSPARENT | STATUS:TENTATIVE",
    "2027-03-01/2027-03-02",
  ],
  ["DTSTART;VALUE=DATE:20270325 | DURATION:P1W", "2027-03-25/2027-04-01"],
  ["DTSTART:20270301T090000 | DTEND:20270301T100000", "2027-03-01T09:00/2027-03-01T10:00"],
  ["DTSTART:20270301T090000Z | DURATION:PT90M", "2027-03-01T10:00/2027-03-01T11:30"],
  ["DTSTART:20270301T090000 | DTEND:20270301T100000 | DURATION:PT0S", "2027-03-01T09:00/2027-03-01T10:00"],
  ["DTSTART;TZID=Asia/Tokyo:20270301T090000 | DTEND:20270301T090000Z", "2027-03-01T01:00/2027-03-01T10:00"],
  // Berlin's clocks skip from 02:00 to 03:00 on 28 March.
  ["DTSTART:20270327T120000 | DURATION:P1D", "2027-03-27T12:00/2027-03-28T12:00"],
  ["DTSTART:20270327T120000 | DURATION:PT24H", "2027-03-27T12:00/2027-03-28T13:00"],
  ["DTSTART:20270328T023000 | DTEND:20270328T040000", "2027-03-28T03:00/2027-03-28T04:00"],
  ["DTSTART;VALUE=DATE:20270301 | DTEND;VALUE=DATE:99991231", "2027-03-01/never"],
  ["DTSTART;VALUE=DATE:20270301 | DURATION:P9999999W", "2027-03-01/never"],
])("the event %s closes %s", async (lines, span) => expect(await spans(lines)).toEqual([span]));

describe("a time zone", () => {
  const atNoon = (zone, day = "0701") => event(`DTSTART;TZID=${zone}:2027${day}T120000 | DURATION:PT1H`);
  const timezone = (name, ...parts) =>
    ["BEGIN:VTIMEZONE", `TZID:${name}`, ...parts, "END:VTIMEZONE"].join(" | ");
  const part = (kind, from, to, rule) =>
    `BEGIN:${kind} | DTSTART:16010101T020000 | TZOFFSETFROM:${from} | TZOFFSETTO:${to} | RRULE:FREQ=YEARLY;${rule} | END:${kind}`;
  const eastern = [
    part("STANDARD", "-0400", "-0500", "BYDAY=1SU;BYMONTH=11"),
    part("DAYLIGHT", "-0500", "-0400", "BYDAY=2SU;BYMONTH=3"),
  ];
  const inUtc = async (...parts) => (await read(ics(...parts), { location: "UTC" })).starts();

  it.each([
    ["America/New_York", "16:00"],
    ["Asia/Calcutta", "06:30"],
    ["W. Europe Standard Time", "10:00"],
    ['"GMT Standard Time"', "11:00"],
    ["India Standard Time", "06:30"],
    ["UTC-11", "23:00"],
    ["/mozilla.org/20070129_1/America/Argentina/Buenos_Aires", "15:00"],
  ])("named %s takes our rules, and not the file's", async (name, time) => {
    const stale = timezone(name.replaceAll('"', ""), part("STANDARD", "+0100", "+0100", "BYMONTH=1"));
    expect(await inUtc(stale, atNoon(name))).toEqual([`2027-07-01T${time}`]);
    expect(await inUtc(atNoon(name))).toEqual([`2027-07-01T${time}`]);
  });

  it.each(["Customized Time Zone", "(UTC-05:00) Eastern Time (US & Canada)", "EST"])(
    "named %s follows the file's own rules",
    async (name) => {
      const events = ["0313", "0314", "1106", "1107"].map((day) => atNoon(`"${name}"`, day));
      expect(await inUtc(...events, timezone(name, ...eastern))).toEqual(
        ["03-13T17", "03-14T16", "11-06T16", "11-07T17"].map((time) => `2027-${time}:00`),
      );
    },
  );

  it.each(["Mars/Olympus", "Customized Time Zone", "PST", "Local", "../../etc/passwd"])(
    "named %s is refused if the file does not define it",
    async (name) => expect(await refusal(ics(atNoon(name)))).toContain(`Its time zone "${name}" is unknown`),
  );

  it("of the whole calendar holds for floating times, but not for whole days", async () => {
    const events = [event("DTSTART:20270701T120000 | DURATION:PT1H"), event("DTSTART:20270801")];
    expect(await inUtc("X-WR-TIMEZONE:Asia/Tokyo", ...events)).toEqual(["2027-07-01T03:00", "2027-08-01"]);
  });
});

describe("a rule", () => {
  it.each([
    ["20270301", "WEEKLY;COUNT=2", "03-01 03-08"],
    ["20270301", "weekly;until=20270315;", "03-01 03-08 03-15"],
    ["20270301", "DAILY;UNTIL=20270302T235959Z", "03-01 03-02"],
    // Outlook writes the last day's midnight, here in Berlin and in Los Angeles.
    ["20270301", "DAILY;UNTIL=20270302T230000Z", "03-01 03-02 03-03"],
    ["20270301", "DAILY;UNTIL=20270302T080000Z", "03-01 03-02"],
    ["20270301", "DAILY;UNTIL=20270101", "03-01"],
    ["20270831", "MONTHLY", "08-31 10-31 12-31"],
    ["20240229", "YEARLY", ""],
    ["19991125", "YEARLY;BYMONTH=11;BYDAY=4TH", "11-25"],
    ["20270930", "MONTHLY;BYDAY=MO,TU,WE,TH,FR;BYSETPOS=-1", "09-30 10-29 11-30 12-31"],
    ["20200511", "YEARLY;BYWEEKNO=20;BYDAY=MO", "05-17"],
    ["20271216", "WEEKLY;BYDAY=FR;UNTIL=20271225", "12-16 12-17 12-24"],
  ])("from %s, %s, closes %j in 2027", async (start, rule, days) => {
    const found = await starts(`DTSTART;VALUE=DATE:${start} | RRULE:FREQ=${rule}`);
    expect(found.map((day) => day.slice(5)).join(" ")).toBe(days);
  });

  it("keeps both ends on its own zone's wall clock, and UNTIL in UTC includes its instant", async () => {
    const times = "DTSTART;TZID=Europe/Berlin:20270319T150000 | DTEND;TZID=Europe/Berlin:20270322T080000";
    expect(await spans(`${times} | RRULE:FREQ=WEEKLY;UNTIL=20270402T130000Z`)).toEqual([
      "2027-03-19T15:00/2027-03-22T08:00",
      "2027-03-26T15:00/2027-03-29T08:00",
      "2027-04-02T15:00/2027-04-05T08:00",
    ]);
    expect(await spans(`${times} | RRULE:FREQ=WEEKLY;UNTIL=20270402T125959Z`)).toHaveLength(2);
  });

  it.each([2100, 9000])("without an end still holds in %i", async (year) => {
    expect(await starts("DTSTART:19701224 | RRULE:FREQ=YEARLY", year)).toEqual([`${year}-12-24`]);
    expect(await starts("DTSTART:19700101 | RRULE:FREQ=DAILY", year)).toHaveLength(365);
  });

  it("gains the dates of RDATE, and loses those of EXDATE in any zone", async () => {
    const lines = [
      "DTSTART;TZID=Europe/Berlin:20270301T090000 | DURATION:PT1H | RRULE:FREQ=DAILY;COUNT=5",
      "EXDATE:20270301T080000Z,20270302T090000Z | EXDATE;VALUE=DATE:20270303",
      "EXDATE;TZID=Asia/Tokyo:20270305T170000 | RDATE:20270401T070000Z | RDATE;VALUE=DATE:20270402",
      "RDATE;VALUE=PERIOD:20270501T070000Z/PT3H,20270502T070000Z/20270502T090000Z",
    ];
    expect(await spans(lines.join(" | "))).toEqual(
      ["03-02 10", "03-04 10", "04-01 10", "04-02 10", "05-01 12", "05-02 11"]
        .map((text) => text.split(" "))
        .map(([day, end]) => `2027-${day}T09:00/2027-${day}T${end}:00`),
    );
  });

  it("may be dense if it is short, or hourly for ever", async () => {
    const start = "DTSTART:20271231T000000Z | DURATION:PT1M";
    expect(await starts(`${start} | RRULE:FREQ=MINUTELY;INTERVAL=2;COUNT=100`)).toHaveLength(100);
    expect(await starts(`${start} | RRULE:FREQ=HOURLY`)).toHaveLength(22);
  });

  const open = async (rule) => {
    const { closures } = await read(ics(event(`DTSTART:20270101 | SUMMARY:freeze | RRULE:${rule}`)), {
      location: "UTC",
    });
    return (await buildOpenTime(parseSource({}).schedule, closures)).next(at("2027-01-02T00:00:00Z"));
  };

  it("that closes 1,000 days in a row opens a gate after the last", async () => {
    expect(await open("FREQ=DAILY;COUNT=1000")).toMatchObject({ open: at("2029-09-27T00:00:00Z") });
  });

  it("that closes every day for ever never opens a gate", async () => {
    expect(await open("FREQ=DAILY")).toMatchObject({ kind: "never" });
  });
});

describe("an edited series", () => {
  const series = event("UID:a | SUMMARY:freeze | DTSTART;VALUE=DATE:20270301 | RRULE:FREQ=WEEKLY;COUNT=3");
  const edited = async (...edits) =>
    (await read(ics(...edits.map((lines) => event(lines)), series))).starts();

  it.each([
    ["RECURRENCE-ID;VALUE=DATE:20270308", "03-01 03-15 03-20"],
    ["RECURRENCE-ID;TZID=Tokyo Standard Time:20270308T000000", "03-01 03-15 03-20"],
    ["RECURRENCE-ID:20270307T230000Z", "03-01 03-15 03-20"],
    ["RECURRENCE-ID;VALUE=DATE:20270301", "03-08 03-15 03-20"],
    ["RECURRENCE-ID;VALUE=DATE:20270308 | STATUS:CANCELLED", "03-01 03-15"],
    ["RECURRENCE-ID;VALUE=DATE:20270309", "03-01 03-08 03-15 03-20"],
    ["SEQUENCE:1", "03-20"],
    ["SEQUENCE:1 | STATUS:CANCELLED", ""],
    ["SEQUENCE:0", "03-01 03-08 03-15 03-20"],
  ])("with an event on 03-20 that has %s closes %j", async (lines, days) => {
    const found = await edited(`UID:a | DTSTART;VALUE=DATE:20270320 | ${lines}`);
    expect(found.map((day) => day.slice(5)).join(" ")).toBe(days);
  });

  it("is not changed by an edit of another", async () => {
    expect(await edited("UID:b | RECURRENCE-ID:20270308 | STATUS:CANCELLED")).toHaveLength(3);
  });

  it("lends its title to a moved event, so that match keeps both", async () => {
    const moved = event("UID:a | RECURRENCE-ID:20270308 | DTSTART:20270320");
    expect((await read(ics(series, moved), { match: ["freeze"] })).starts()).toContain("2027-03-20");
  });
});

it.each([
  ["DTSTART:20270331", ["03-30", "04-30"]],
  ["DTSTART:20260331 | RRULE:FREQ=YEARLY", ["03-30", "04-30"]],
  ["DTSTART:20270330T220000Z | DTEND:20270331T220000Z", ["03-30", "04-30"]],
  ["DTSTART:20270330 | DTEND:20270401", ["04-30", "05-31"]],
])("a single whole day moves LW, and a longer event skips it: %s", async (lines, days) => {
  const { closures } = await read(ics(event(lines)));
  const settings = parseSource({ cron: "0 12 LW * *", location: "Europe/Berlin" }).schedule;
  const { schedule } = await buildTimetable(settings, closures);
  expect(comingVersions(schedule, at("2027-03-15T00:00:00Z"), 2)).toEqual(
    days.map((day) => at(`2027-${day}T12:00:00+02:00`)),
  );
});

it("reads folded lines, escapes, alarms, and several calendars in one file", async () => {
  const alarm = "BEGIN:VALARM | TRIGGER:-PT5M | DURATION:P9D | SUMMARY:ring | END:VALARM";
  const first = ics(event("DTSTART:202703 |  01 | SUMMARY;LANGUAGE=en:a\\, b\\nc", alarm));
  const calendar = await read(`\n${first}${ics(event("dtstart:20270401")).replaceAll("\r", "")}\n`);
  expect(calendar.spans()).toEqual(["2027-03-01/2027-03-02", "2027-04-01/2027-04-02"]);
  expect(calendar.reasons()).toEqual(["a, b c", "an event without a title"]);
});

it("reads a title that is folded in the middle of a letter", async () => {
  const bytes = Buffer.from(ics(event("DTSTART:20270301 | SUMMARY:Z\xc3 |  \xa4hlung")), "latin1");
  expect((await read(bytes, { match: ["zählung"] })).reasons()).toEqual(["Zählung"]);
});

it("takes a calendar without events for no freeze, and counts what closes nothing", async () => {
  expect((await read(ics(), { isFetched: true })).describe().summary).toBe("read 0 entries from it");
  const parts = [
    event("DTSTART:20270301T090000Z"),
    event("DTSTART:20270301 | STATUS:CANCELLED"),
    "BEGIN:VTODO | DUE:20270301 | END:VTODO",
  ];
  expect((await read(ics(...parts))).describe().summary).toBe(
    "read 1 entry from it; ignored 1 cancelled event, 1 zero-length event and 1 task",
  );
});

it.each([
  ["DTEND:20270301", "It has no DTSTART"],
  ["DTSTART:20270230", '"20270230" is not a date'],
  ["DTSTART:20270301T090000+0100", "is not a date"],
  ["DTSTART:20270301 | DTSTART:20270302", "It has DTSTART twice"],
  ["DTSTART:20270302 | DTEND:20270301", "It ends before it starts"],
  ["DTSTART:20270301 | DTEND:20270301T120000Z", "of different kinds"],
  ["DTSTART:20270301 | DURATION:-P1D", "is not a length"],
  ["DTSTART:20270301 | DURATION:P1M", "is not a length"],
  ["DTSTART:20270301 | EXRULE:FREQ=DAILY", "EXRULE"],
  ["DTSTART:20270301 | RECURRENCE-ID;RANGE=THISANDFUTURE:20270301", "RANGE"],
  ["DTSTART:20270301 | RRULE:FREQ=DAILY;UNTL=20270401", 'the part "UNTL=20270401"'],
  ["DTSTART:20270301 | RRULE:FREQ=DAILY;COUNT=0", 'the part "COUNT=0"'],
  ["DTSTART:20270301 | RRULE:RSCALE=CHINESE;FREQ=YEARLY", 'the part "RSCALE=CHINESE"'],
  ["DTSTART:20270301 | RRULE:COUNT=2", "has no FREQ"],
  ["DTSTART:20270301 | RRULE:FREQ=FORTNIGHTLY", "is not valid"],
  ["DTSTART:20270301 | RRULE:FREQ=WEEKLY;BYDAY=FRI", "is not valid"],
  ["DTSTART:20270301 | RRULE:FREQ=DAILY;BYMONTH=2;BYMONTHDAY=30", "gives no date"],
  ["DTSTART:20270301T000000Z | RRULE:FREQ=HOURLY;BYMINUTE=0,30", "too dense to search"],
  ["DTSTART:20270301T000000Z | RRULE:FREQ=SECONDLY", "too dense to search"],
  ["DTSTART:20270301T000000Z | RRULE:FREQ=MINUTELY;INTERVAL=59", "too dense to search"],
  ["DTSTART:20270301T000000Z | RRULE:FREQ=SECONDLY;COUNT=99999999", "too dense to search"],
])("refuses the event %s by its title", async (lines, cause) => {
  const message = await refusal(ics(event(`SUMMARY:Sales | ${lines}`)));
  expect(message).toMatch(/^in it, the event "Sales"/);
  expect(message).toContain(cause);
});

it.each([
  [ics("BEGIN:VFREEBUSY | FREEBUSY:20270301T090000Z/PT1H | END:VFREEBUSY"), '"VFREEBUSY"'],
  [ics(event("DTSTART:20270301", event("DTSTART:20270401"))), "out of place"],
  [ics("BEGIN:VEVENT | DTSTART:20270301", event("DTSTART:20270401")), "is cut short"],
  [
    ics(event("DTSTART:20270301"), "DTSTART:20270401 | END:VEVENT", event("DTSTART:20270501")),
    "outside an event",
  ],
  [ics(event("DTSTART:20270301"), "DTSTART:20270401 | SUMMARY:lost"), "outside an event"],
  [ics("URL:https://example.com/ | SECRET"), "is not valid iCalendar: line 4 cannot be read."],
])("refuses the damaged calendar %j", async (text, message) =>
  expect(await refusal(text)).toContain(message),
);

it("refuses a calendar wherever it is cut", async () => {
  const whole = ics(event("DTSTART:20270301"), event("DTSTART:20270401")).trim();
  for (let length = 0; length < whole.length; length++) {
    const cause = length < "BEGIN:VCALENDAR".length ? /is empty|no date|no list/ : /is cut short/;
    expect(await refusal(whole.slice(0, length), { isFetched: true })).toMatch(cause);
  }
});
