import { describe, expect, it, vi } from "vitest";
import { parseSource } from "../../src/resource/source.ts";
import { buildClosedTime, parseExcept } from "../../src/schedule/closed/except.ts";
import { buildTimetable } from "../../src/schedule/timetable.ts";
import { END_OF_TIME } from "../../src/time/instant.ts";
import { formatRfc3339 } from "../../src/time/rfc3339.ts";
import { at, timer } from "../support/time.ts";

const settings = (source) => parseSource(source).schedule;
const dates = (times) => times.map((time) => time.slice(0, 10)).join(" ");

/** Each closure as "from/until", in local time and without a time at midnight. */
async function closures(source, from = "2027-01-01", until = "2030-01-01") {
  const { zone } = settings(source);
  const text = (instant) =>
    instant === END_OF_TIME ? "" : formatRfc3339(instant, zone).slice(0, 16).replace("T00:00", "");
  return (await buildClosedTime(settings(source)))
    .between(at(`${from}T00:00:00Z`), at(`${until}T00:00:00Z`))
    .map((each) => ({ ...each, span: `${text(each.from)}/${text(each.until)}` }));
}

describe("except", () => {
  it.each([
    ["2027-03-01", "2027-03-01/2027-03-02"],
    ["Wed, 3 Mar 2027", "2027-03-03/2027-03-04"],
    [{ from: "Wed 2027-03-03 14:00", to: "Friday, March 5th, 2027" }, "2027-03-03T14:00/2027-03-06"],
    ["1 March 2027", "2027-03-01/2027-03-02"],
    [{ Date: "Mar 1, 2027", REASON: 7 }, "2027-03-01/2027-03-02"],
    ["Dec 24", "2027-12-24/2027-12-25 2028-12-24/2028-12-25"],
    [" 31st\u00a0december", "2027-12-31/2028-01-01 2028-12-31/2029-01-01"],
    ["Feb 29", "2028-02-29/2028-03-01"],
    ["Feb 28", "2027-02-28/2027-03-01 2028-02-28/2028-02-29"],
    ["Tues", "2027-01-05/2027-01-06 2027-01-12/2027-01-13"],
    ["weekends", "2027-01-02/2027-01-03 2027-01-03/2027-01-04"],
    [{ from: "2027-11-24", to: "2027-11-30" }, "2027-11-24/2027-12-01"],
    [{ from: "2027-11-24", to: "2027-11-30 9am" }, "2027-11-24/2027-11-30T09:00"],
    [{ from: "2027-11-24 10:00 -05:00", to: "2027-11-24 24:00" }, "2027-11-24T16:00/2027-11-25"],
    [
      { from: "2027-11-24T10:00-05:00", to: "2027-11-24 12:00:00-05:00" },
      "2027-11-24T16:00/2027-11-24T18:00",
    ],
    [{ from: "10pm", to: "midnight" }, "2027-01-01T22:00/2027-01-02 2027-01-02T22:00/2027-01-03"],
    [{ from: "2027-11-24T12:00Z", to: "2027-11-24" }, "2027-11-24T13:00/2027-11-25"],
    [{ from: "Dec 20", to: "Jan 2" }, "2026-12-20/2027-01-03 2027-12-20/2028-01-03"],
    [{ from: "Dec 24 noon", to: "Dec 31" }, "2027-12-24T12:00/2028-01-01"],
    [{ from: "Feb 27", to: "Feb 29" }, "2027-02-27/2027-03-01 2028-02-27/2028-03-01"],
    [{ from: "Fri 15:00", to: "Mon 8:00 AM" }, "2027-01-01T15:00/2027-01-04T08:00"],
    [{ from: "Sat", to: "Sun" }, "2027-01-02/2027-01-04"],
    [{ from: "Sat 6pm", to: "Sat 24:00" }, "2027-01-02T18:00/2027-01-03"],
    [{ from: "noon", to: "2pm" }, "2027-01-01T12:00/2027-01-01T14:00"],
    [{ from: "22:00", to: "0600" }, "2026-12-31T22:00/2027-01-01T06:00"],
    [{ from: "2027-09-01 14:00", to: null }, "2027-09-01T14:00/"],
    [{ from: "2027-03-28 2:30", to: "2027-03-28 4:00" }, "2027-03-28T03:00/2027-03-28T04:00"],
  ])("%j closes %s", async (except, spans) => {
    const found = await closures({ except, location: "Europe/Berlin" });
    expect(found.slice(0, spans.split(" ").length).map(({ span }) => span)).toEqual(spans.split(" "));
  });

  it.each([
    [
      { from: "2027-02-01", to: "2027-01-31" },
      'except[1]: got "2027-02-01 to 2027-01-31". The range runs backwards',
    ],
    [{ from: "2027-02-01 9:00", to: "2027-02-01 9:00" }, "or is empty"],
    [{ from: "Dec 20", to: "2028-01-02" }, "of different kinds"],
    [{ from: "Fri 15:00", to: "18:00" }, "of different kinds"],
    [{ from: "Dec 20" }, "A range needs an end"],
    [{ from: "2027-01-01", until: "2027-01-02" }, 'except[1] has the unknown key "until"'],
    [{ date: "Oct 1", 2027: null }, 'unknown key "2027". If a value has a comma, quote it'],
    [{ from: "2027-01-01", From: "2028-01-01" }, "except[1] has from twice"],
    [{ to: "2027-01-01" }, "except[1]: got an object. Write date, or from"],
    [{ date: "2027-01-01", to: "2027-01-02" }, "Write date, or from"],
    [{ date: "2027-01-01", reason: ["a"] }, "except[1].reason: got a list"],
    [{ from: "9:00 +02:00", to: "10:00" }, /except\[1\]\.from: .*Drop the offset/],
    [{ from: "Fri 7", to: "Sat" }, /except\[1\]\.from: .*Write a time/],
    [{ from: "noon", to: 1140 }, /except\[1\]\.to: got the number 1140\. .*in quotes/],
    [{ from: "Dec 24 1400", to: "Dec 25 1400" }, "before 1970"],
    ["01/02/2027", /except\[1\]: got "01\/02\/2027". It is unclear/],
    ["12-24", "It is unclear"],
    [{ from: "Fri 15:00", to: "Sun midnight" }, /except\[1\]\.to: .*which midnight/],
    [{ from: "Dec 20", to: "Jan 2, 12 midnight" }, "which midnight"],
    [{ from: "2027-06-10", to: "2027-06-14 Midnight" }, "which midnight"],
    [{ from: "2027-06-14 10:00-12:00" }, "For a range of times"],
    ["Mon 9:00-14:00", "For a range of times"],
    ["Feb 30", "no such date"],
    ["2027-03-01 14:00", "A single day takes no time"],
    ["Dec 20 to Jan 2", "For a range, write from and to"],
    ["2027-03-01..2027-03-05", "For a range, write from and to"],
    ["2027-03-01/2027-03-05", "For a range, write from and to"],
    ["Mar 1-5", "For a range, write from and to"],
    ["1-5 March 2027", "For a range, write from and to"],
    ["Thu, 3 Mar 2027", "That date is a Wednesday, not a Thursday"],
    ["Wed, Mar 3", "Write a date such as"],
    ["Christmas", 'except[1]: got "Christmas". Write a date'],
    ["", 'except[1]: got ""'],
    [null, "except[1]: got nothing"],
    [["Dec 24"], "except[1]: got a list"],
  ])("refuses the bad entry %j, and names the cause", (entry, message) =>
    expect(timer({ except: ["Jan 1", entry] })).rejects.toThrow(message),
  );

  it("takes 1,000 entries, and no more", async () => {
    expect(await closures({ except: Array(1000).fill("2027-01-01") })).toHaveLength(1000);
    await expect(timer({ except: Array(1001).fill("Jan 1") })).rejects.toThrow("the limit is 1000");
  });

  it("names a further list as its caller does", () =>
    expect(() => parseExcept("freezes.yml", ["Feb 30"], settings({}).zone)).toThrow(
      'freezes.yml[0]: got "Feb 30"',
    ));
});

describe("except_holidays", () => {
  it.each([
    ["us", "2027-12-24", "Christmas Day (substitute day) in US", "2027-12-24/2027-12-25"],
    ["US", "2027-12-31", "New Year’s Day (substitute day) in US", "2027-12-31/2028-01-01"],
    ["de-by", "2027-01-06", "Epiphany in DE-BY", "2027-01-06/2027-01-07"],
    ["AE", "2027-03-10", "End of Ramadan (Eid al-Fitr) in AE", "2027-03-09/2027-03-12"],
    ["TR", "2027-03-10", "End of Ramadan (Eid al-Fitr) in TR", "2027-03-09/2027-03-12"],
    ["TR", "2027-05-17", "Feast of the Sacrifice (Eid al-Adha) in TR", "2027-05-16/2027-05-20"],
    ["IL", "2027-10-11", "Day of Atonement (Yom Kippur) in IL", "2027-10-11/2027-10-12"],
    ["US", "2028-11-10", "Veterans Day (substitute day) in US", "2028-11-10/2028-11-11"],
    ["US-TX", "2029-11-12", "Veterans Day (substitute day) in US-TX", "2029-11-12/2029-11-13"],
    ["IE", "2029-03-19", "St. Patrick’s Day (substitute day) in IE", "2029-03-19/2029-03-20"],
    ["BM", "2027-12-28", "Boxing Day (substitute day) in BM", "2027-12-28/2027-12-29"],
    ["SZ", "2028-01-02", "Incwala Festival in SZ", "2027-12-28/2028-01-03"],
    ["AU-SA", "2027-12-24", "Christmas Eve in AU-SA", "2027-12-24T19:00/2027-12-25"],
    ["JP", "2027-09-23", "Autumnal Equinox Day in JP", "2027-09-23/2027-09-24"],
    ["CL", "2027-06-21", "Indigenous People’s Day in CL", "2027-06-21/2027-06-22"],
  ])("%s closes %s for %s", async (region, day, reason, span) => {
    const dayAfter = new Date(Date.parse(day) + 86_400_000).toISOString().slice(0, 10);
    expect(await closures({ except_holidays: region }, day, dayAfter)).toMatchObject([{ reason, span }]);
  });

  it.each(["0000", "9998"])("knows none in the year %s, which a previous version may name", async (year) =>
    expect(await closures({ except_holidays: ["US", "CN"] }, `${year}-01-01`, `${year}-12-31`)).toEqual([]),
  );

  it("closes days in location, and only public holidays", async () => {
    const source = { except_holidays: ["DE", "de"], location: "Pacific/Auckland" };
    expect((await closures(source, "2027-12-01", "2027-12-30")).map(({ span }) => span)).toEqual([
      "2027-12-25/2027-12-26",
      "2027-12-26/2027-12-27",
    ]);
  });

  it.each([
    ["UK", /^except_holidays: got "UK"\. .* The nearest: GB-ENG \(England\), GB-NIR .* GB-SCT .* GB-WLS/],
    ["United Kingdom", /The nearest: GB-ENG/],
    ["UK-SCT", /The nearest: GB-SCT/],
    ["Germany", /The nearest: DE \(Germany\)\./],
    ["DE-BAY", /The nearest: DE-BY/],
    ["de_by", /The nearest: DE-BY/],
    ["US-California", /The nearest: US-CA/],
    [["US", "FR-75"], /^except_holidays\[1\]: .*FR \(France\)/],
    ["constructor", "No holidays are known"],
    ["", "No holidays are known"],
    [false, 'Quote Norway\'s "NO"'],
  ])("refuses the bad region %j, and names the cause", (except_holidays, message) =>
    expect(timer({ except_holidays })).rejects.toThrow(message),
  );
});

describe("working days", () => {
  it.each([
    [{ cron: "0 9 LW * *", except_holidays: "GB-ENG" }, "2027-04-30 2027-05-28 2027-06-30"],
    [{ cron: "0 9 15W * *" }, "2027-04-15 2027-05-14 2027-06-15 2027-07-15 2027-08-16"],
    [{ cron: "0 9 1w May *" }, "2027-05-03 2028-05-01"],
    [{ cron: "0 9 31W * *" }, "2027-05-31 2027-07-30 2027-08-31 2027-10-29"],
    [{ cron: "0 9 15W * *", except: "2027-04-15" }, "2027-04-14"],
    [{ cron: "0 9 LW * *", except: ["Apr 30", "Thu"] }, "2027-04-28"],
    [{ cron: "0 9 LW * *", except: { from: "2027-04-30", to: "2027-04-30" } }, "2027-05-31"],
    [{ cron: "0 9 24W Dec *", except_holidays: "AU-SA" }, "2027-12-24"],
    [{ cron: "0 9 10,17W,LW * Sun#1" }, "2027-04-04 2027-04-10 2027-04-16 2027-04-30"],
  ])("%j fires on %s", async (source, days) =>
    expect(dates((await timer(source)).coming("2027-04-01T00:00:00Z", days.split(" ").length))).toBe(days),
  );
});

describe("a timer", () => {
  const lunch = { from: "noon", to: "2pm", reason: "lunch" };
  const monday = (time) => `2027-01-04T${time}Z`;

  it("lets a late slot lapse when closed time begins", async () => {
    const { check } = await timer({ cron: "59 11 * * *", except: lunch });
    const previous = "2027-01-03T11:59:00Z";
    expect(check(previous, monday("11:59:59"))).toBe(monday("11:59:00"));
    expect([check(previous, monday("12:00:00")), check(previous, monday("14:00:00"))]).toEqual([
      undefined,
      undefined,
    ]);
  });

  it.each([
    [{ except: lunch }, "12:00:00"],
    [{ except: lunch, initial_version: true }, "12:00:00"],
    [{ stop_after: "2027-01-04 11:59:59" }, "11:59:59.000000001"],
  ])("caps a moment of %j before %s", async (source, end) => {
    const { schedule } = await timer({ interval: "1m", ...source });
    expect(schedule(undefined, at(monday("11:59:58"))).cap).toBe(at(monday(end)) - 1n);
  });

  it("fires a slot at stop_after when the check comes after further slots", async () => {
    const { check } = await timer({ cron: "* * * * *", stop_after: "2027-01-04 9:00" });
    expect(check(monday("08:59:00"), monday("09:05:00"))).toBe(monday("09:00:00"));
    expect(check(monday("09:00:00"), monday("09:06:00"))).toBeUndefined();
  });

  it.each([
    [{ except: lunch }, monday("13:00:00")],
    [{ except: lunch, cron: "30 12 * * *" }, monday("12:30:00")],
    [{ stop_after: "2026-12-31" }, "2026-12-31T23:59:59.999999999Z"],
    [{ stop_after: "2026-12-31", cron: "30 12 * * *" }, "2026-12-31T12:30:00Z"],
  ])("gives %j its initial version", async (source, version) =>
    expect((await timer({ ...source, initial_version: true })).check(null, monday("13:00:00"))).toBe(version),
  );

  it.each([
    [{ cron: "0 9 * * *", except: lunch }, "10:00:00", undefined],
    [{ interval: "1h", except: lunch }, "13:00:00", "closed until 2027-01-04 14:00:00 UTC (lunch)"],
    [
      { cron: "0 9 * * Wed", except_holidays: "DE-BY" },
      "10:00:00",
      "closed from 2027-01-06 00:00:00 UTC until 2027-01-07 00:00:00 UTC (Epiphany in DE-BY)",
    ],
    [
      { except: ["Jan 4", { from: "2027-01-01" }] },
      "10:00:00",
      "closed with no end (except from 2027-01-01)",
    ],
  ])("says what holds %j at %s", async (source, now, words) => {
    const { heldBy } = await buildTimetable(settings(source));
    expect(heldBy(at(monday("09:00:00")), at(monday(now)))).toBe(words);
  });

  it.each([
    [{ interval: "1m", stop_after: "2027-01-03" }, "stop_after is 2027-01-03 23:59:59 UTC"],
    [
      { cron: "* * * * *", except: { from: "2027-01-01", reason: "incident" } },
      "it is closed with no end (incident)",
    ],
    [{ cron: "* 13 * * *", except: lunch }, "every time at which it could fire is in closed time (lunch)"],
    [
      { interval: "1s", align: true, except: { from: "Mon", to: "Sun" } },
      "every time at which it could fire is in closed time (except Mon to Sun)",
    ],
    [
      { cron: "0 9 25 12 *", except_holidays: "DE" },
      "every time at which it could fire is in closed time (Christmas Day in DE)",
    ],
    [
      { cron: "0 9 LW * *", except: ["Mon", "Tue", "Wed", "Thu", "Fri"] },
      "every time at which it could fire is in closed time",
    ],
  ])("says why %j never fires", async (source, reason) => {
    const { schedule, whyNever } = await buildTimetable(settings(source));
    expect(schedule(undefined, at(monday("09:00:00")))).toBeUndefined();
    expect(whyNever(undefined, at(monday("09:00:00")))).toContain(reason);
  });

  it("finds the one slot a year that a gap moves out of closed time", async () => {
    const { coming } = await timer({
      cron: "30 2 * * *",
      except: { from: "2am", to: "3am" },
      location: "Europe/Berlin",
    });
    expect(coming("2027-04-01T00:00:00Z", 1)).toEqual(["2028-03-26T03:00:00+02:00"]);
  });

  it.each([{ cron: "* * * * *" }, { align: true, interval: "1s" }, { interval: "1m" }])(
    "a freeze of 500 years costs %j no more than one of a week",
    async (source) => {
      const cost = async (year) => {
        const except = { from: "2027-01-01", to: `${year}-01-07` };
        const { coming, zone } = await timer({ ...source, except, location: "Europe/Berlin" });
        const lookups = vi.spyOn(zone, "offset");
        expect(coming(monday("09:00:00"), 1)).toEqual([`${year}-01-08T00:00:00+01:00`]);
        return lookups.mock.calls.length;
      };
      expect(await cost(2527)).toBeLessThanOrEqual(await cost(2027));
    },
  );
});
