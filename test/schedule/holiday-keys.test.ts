import Holidays from "date-holidays";
import { describe, expect, it } from "vitest";
import { guardGateSource } from "../../src/resource/gate/mistakes.ts";
import { parseSource } from "../../src/resource/source.ts";
import { buildClosedTime } from "../../src/schedule/closed/except.ts";
import { loadRegion } from "../../src/schedule/holidays/data.ts";
import { buildTimetable } from "../../src/schedule/timetable.ts";
import { UTC } from "../../src/time/calendar.ts";
import { DAY } from "../../src/time/instant.ts";
import { parseLocation } from "../../src/time/location.ts";
import { formatRfc3339 } from "../../src/time/rfc3339.ts";
import { at, timer } from "../support/time.ts";

const closedTime = async (source) => buildClosedTime(parseSource(source).schedule);

/** The days, from `first` to `last`, that are closed at 20:00. */
async function closedDays(source, first, last) {
  const { next } = await closedTime(source);
  const days = [];
  for (let instant = at(`${first}T20:00:00Z`); instant <= at(`${last}T20:00:00Z`); instant += DAY)
    if (next(instant)?.from <= instant) days.push(formatRfc3339(instant, UTC).slice(5, 10));
  return days.join(" ");
}

describe("ignore_holidays", () => {
  it.each([
    ["US", [], "2028-11-01", "2028-11-30", "11-10 11-11 11-23"],
    ["US", "Veterans Day", "2028-11-01", "2028-11-30", "11-23"],
    ["US", [" veteran's  DAY", "Thanksgiving Day"], "2028-11-01", "2028-11-30", ""],
    ["US", "Veterans Day (substitute day)", "2028-11-01", "2028-11-30", "11-11 11-23"],
    ["US", "New Year's Day", "2027-12-26", "2028-01-02", ""],
    ["US", "2028-11-11", "2028-11-01", "2028-11-30", "11-10 11-23"],
    ["US", "2027-11-11", "2028-11-01", "2028-11-30", "11-10 11-11 11-23"],
    ["US", ["Nov 10", "23 November 2028", "2028-11-02"], "2028-11-01", "2028-11-30", "11-11"],
    ["DE-BY", "heilige drei konige", "2027-01-01", "2027-01-31", "01-01"],
    ["TR", "2027-03-10", "2027-03-01", "2027-03-31", "03-09 03-11"],
    ["SZ", "Dec 31", "2027-12-28", "2028-01-05", "12-28 12-29 12-30 01-01 01-02"],
    ["AU-SA", "Dec 24", "2029-12-23", "2029-12-25", "12-25"],
    // Its substitute is called "Public Holiday".
    ["ZA", [], "2027-03-20", "2027-03-23", "03-21 03-22"],
    ["ZA", "Human Rights Day", "2027-03-20", "2027-03-23", ""],
    [["US", "FR"], "Veterans Day", "2028-11-02", "2028-11-20", "11-11"],
    [["DE", "FR"], "Christmas Day", "2027-12-20", "2027-12-30", "12-26"],
  ])("%j less %j, from %s to %s, closes %j", async (except_holidays, ignore_holidays, first, last, days) =>
    expect(await closedDays({ except_holidays, ignore_holidays }, first, last)).toBe(days),
  );

  it("never lifts except", async () => {
    const source = { except_holidays: "US", except: "Nov 11", ignore_holidays: ["Veterans Day", "Nov 11"] };
    expect(await closedDays(source, "2028-11-01", "2028-11-20")).toBe("11-11");
  });

  it("leaves no closed time if it names every holiday", async () => {
    const { next } = await closedTime({ except_holidays: "US", ignore_holidays: loadRegion("US").names });
    expect(next(at("2027-01-01T00:00:00Z"))).toBeUndefined();
  });

  it.each([
    [
      "Colombus Day",
      'ignore_holidays: got "Colombus Day". No public holiday of US and TR has that name. The nearest is "Columbus Day".',
    ],
    [["Veterans Day", "thanksgiving"], /^ignore_holidays\[1\]: .* The nearest is "Thanksgiving Day"\./],
    ["Eid al-Fitr", 'The nearest is "End of Ramadan (Eid al-Fitr)"'],
    ["Halloween", "No public holiday of US and TR has that name"],
    ["Columbus Day, Veterans Day", "for several, write a list"],
    ["Monday", "No public holiday"],
    ["", "No public holiday"],
    ["2027-02-30", "There is no such date"],
    ["11/11/2027", "It is unclear which number is the day"],
    ["2027-11-11 14:00", /^ignore_holidays: got "2027-11-11 14:00"\. Write a holiday's name, or a date/],
    [true, "ignore_holidays: got true. Write a holiday's name or a date"],
    [[{ date: "2027-11-11" }], "ignore_holidays[0]: got an object."],
  ])("refuses %j, which is not a known holiday or a valid date", (ignore_holidays, message) =>
    expect(closedTime({ except_holidays: ["US", "TR"], ignore_holidays })).rejects.toThrow(message),
  );
});

describe("working days", () => {
  const coming = async (source, count) =>
    (await timer(source)).coming("2027-01-01T00:00:00Z", count).map((time) => time.slice(5, 10));

  it.each([
    [{ cron: "0 9 LW * *", working_days: "Sun-Thu" }, "01-31 02-28 03-31 04-29"],
    [{ cron: "0 9 LW * *", working_days: [] }, "01-29 02-26"],
    [{ cron: "0 9 LW * *", working_days: "Sun-Thu", except: "Jan 31" }, "01-28"],
    [{ cron: "0 9 15w * *", working_days: "Sun-Thu" }, "01-14 02-15"],
    [{ cron: "0 9 16W * *", working_days: ["Mon-Thu", "Sunday"] }, "01-17"],
    [{ cron: "0 9 1W * *", working_days: "Thu" }, "01-07"],
    [{ cron: ["0 9 LW * *", "0 9 2 * *"], working_days: "Sun-Thu" }, "01-02 01-31"],
    [{ cron: "0 9 LW May *", except_holidays: "US" }, "05-28"],
    [{ cron: "0 9 LW May *", except_holidays: "US", ignore_holidays: "Memorial Day" }, "05-31"],
  ])("%j fires on %s", async (source, days) =>
    expect((await coming(source, days.split(" ").length)).join(" ")).toBe(days),
  );

  it.each([["Fri-Sat"], [["Fri-Sat"]], [["Fri, Sat"]], [["Fri", "Sat"]], [{ date: "Fri to Sat" }]])(
    "except: %j moves LW, and drops no month",
    async (except) =>
      expect((await coming({ cron: "0 9 LW * *", except }, 12)).join(" ")).toBe(
        "01-28 02-25 03-31 04-29 05-31 06-30 07-29 08-31 09-30 10-28 11-30 12-30",
      ),
  );

  it.each([
    [{ cron: "0 9 LW * *", working_days: "Sun-Tug" }, 'working_days: got "Sun-Tug". "tug" is not a day.'],
  ])("refuses the bad source %j, and names the cause", (source, message) =>
    expect(() => parseSource(source)).toThrow(message),
  );
});

describe("hints", () => {
  const hints = async (source) =>
    (await buildTimetable(parseSource(source).schedule)).hints(at("2027-01-15T00:00:00Z"));

  it.each([
    [{ except_holidays: "gb", location: "Europe/London" }, /August.* GB-ENG, GB-NIR, GB-SCT and GB-WLS\.$/],
    [
      { except_holidays: "IN", location: "Asia/Kolkata" },
      /IN is known to be incomplete: it leaves out Diwali.* except\.$/,
    ],
    [{ except_holidays: ["US", "CA-ON"], location: "UTC" }, /CA-ON .* the substitutes for Christmas/],
    [{ except_holidays: "ZW", location: "UTC" }, /ZW .* two or more days off a year/],
    [{ except_holidays: "US-CA" }, /US-CA begin and end at midnight in UTC.* "America\/Los_Angeles"/],
    [{ except_holidays: ["IS", "GB-ENG", "DE"] }, /of GB-ENG .* "Europe\/London"/],
  ])("%j gets one hint, which names what is missing", async (source, text) =>
    expect(await hints(source)).toMatchObject([{ text: expect.stringMatching(text) }]),
  );

  it.each([
    { except_holidays: "GB-ENG", location: "Europe/London" },
    { except_holidays: "US", location: "UTC" },
    { except_holidays: "US-CA", location: "Asia/Tokyo" },
    { except_holidays: "IS" },
  ])("%j gets no hint", async (source) => expect(await hints(source)).toEqual([]));
});

it("every region has a zone that a hint can name, and only holidays that ignore_holidays can name", () => {
  const atlas = new Holidays();
  for (const code of Object.keys(atlas.getCountries())) {
    const { names, holidaysIn } = loadRegion(code);
    expect(holidaysIn(2028).filter(({ name }) => !names.includes(name))).toEqual([]);
    for (const part of Object.keys(atlas.getStates(code) ?? { "": "" })) {
      const { zoneName } = loadRegion(part === "" ? code : `${code}-${part}`);
      expect(parseLocation(zoneName).name).toBe(zoneName);
    }
  }
});

it.each([
  [{ except: "Dec 25", ignore_holidays: "Dec 25" }, "ignore_holidays is set without except_holidays"],
  [{ start: "9am", stop: "5pm", working_days: "Mon-Thu" }, "working_days applies only to W and LW"],
  [{ cron: "0 9 L * Wed", working_days: "Mon-Thu" }, "working_days applies only to W and LW"],
])("the idle key of %j is a warning for a timer, and an error for a gate", (source, message) => {
  const { warnings, schedule } = parseSource(source);
  expect(warnings).toEqual([expect.stringContaining(message)]);
  expect(() => guardGateSource(source, schedule)).toThrow(message);
});
