// Holiday and freeze files as their owners publish them. They are theirs, so they stay outside the repository.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { RECORDINGS } from "../support/data.ts";
import { read, refusal } from "./support.ts";

const FOLDER = join(RECORDINGS, "../calendars");
const file = (name) => readFileSync(join(FOLDER, name));

describe.skipIf(!existsSync(FOLDER))("the published file", () => {
  it.each(["france.ics", "france.csv", "france.json"])(
    "%s closes France's 11 holidays of 2027",
    async (name) => {
      const calendar = await read(file(name), { isFetched: true });
      const days = "01-01 03-29 05-01 05-06 05-08 05-17 07-14 08-15 11-01 11-11 12-25".split(" ");
      expect(calendar.starts()).toEqual(days.map((day) => `2027-${day}`));
      expect(calendar.between().every(({ dayOff }) => dayOff)).toBe(true);
    },
  );

  it("china.ics closes the New Year, and the working Sunday that it lists as an event", async () => {
    const spans = (await read(file("china.ics"))).spans(2026);
    expect(spans.slice(0, 2)).toEqual(["2026-01-01/2026-01-04", "2026-01-04/2026-01-05"]);
  });

  it("japan.yml closes 1,329 days", async () => {
    const calendar = await read(file("japan.yml"), { location: "Asia/Tokyo" });
    expect(new Set(calendar.starts(1970, 2050)).size).toBe(1329);
    expect(calendar.reasons(1970)[0]).toBe("元日");
  });

  it("singapore.json closes each date of its list", async () => {
    const days = new Set(JSON.parse(file("singapore.json").toString()));
    expect(new Set((await read(file("singapore.json"))).starts(2020, 2030))).toEqual(days);
  });

  it("freeze-calendar.yaml has two freezes, and the log names scope", async () => {
    const calendar = await read(file("freeze-calendar.yaml"), { location: "UTC" });
    expect(calendar.spans(2022, 2023)).toEqual([
      "2022-12-01T06:00/2022-12-27T06:00",
      "2023-07-20T09:00/2023-08-20T11:00",
    ]);
    expect(calendar.describe().summary).toMatch(/^read 2 entries .*; ignored the field "scope"$/);
  });

  it.each([
    ["china.json", /"isOffDay"/],
    ["uk.json", /3 lists.*"england-and-wales.events", "scotland.events" and "northern-ireland.events"/],
    ["singapore.csv", /"Observance" beside "Date", which holds a date/],
  ])("%s is refused, naming %s", async (name, message) => expect(await refusal(file(name))).toMatch(message));
});
