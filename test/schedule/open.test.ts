import { expect, it } from "vitest";
import { parseSource } from "../../src/resource/source.ts";
import { parseExcept } from "../../src/schedule/closed/except.ts";
import { buildOpenTime } from "../../src/schedule/open.ts";
import { UTC } from "../../src/time/calendar.ts";
import { DAY, END_OF_TIME, HOUR } from "../../src/time/instant.ts";
import { at } from "../support/time.ts";

const MONDAY = at("2027-01-04T00:00:00Z");
const office = { start: "9am", stop: "4pm", days: "Mon-Thu" };
const openTime = (source, extra?) => buildOpenTime(parseSource(source).schedule, extra);

it.each([
  [office, 8n, "the time is outside the window of 09:00 to 16:00"],
  [office, 9n, undefined],
  [office, 4n * 24n + 9n, "Friday is not in days (Mon-Thu)"],
  [
    { start: "10pm", stop: "6am", days: "Mon" },
    1n,
    "the night's window begins on Sunday, which is not in days (Mon)",
  ],
  [{ start: "10pm", stop: "6am", days: "Mon" }, 25n, undefined],
  [{ start_after: "2027-02-01" }, 0n, "start_after (2027-02-01 00:00:00 UTC) has not come"],
  [{ stop_after: "2027-01-03" }, 0n, "stop_after (2027-01-03 23:59:59 UTC) has passed"],
  [
    { except: { date: "Jan 4", reason: "stock\ntaking" } },
    9n,
    "a freeze or holiday lasts until 2027-01-05 00:00:00 UTC (stock taking)",
  ],
])("%j, %s hours into the week, is closed since %s", async (source, hours, words) =>
  expect((await openTime(source)).whyClosed(MONDAY + hours * HOUR)).toBe(words),
);

it.each([
  [office, 7n * HOUR, "it stays open for 7h at the most"],
  [{ days: "Mon-Fri" }, 6n * DAY, "it stays open for 5d at the most"],
  [{ ...office, except: "weekdays" }, 0n, "all of its windows lie in closed time (except weekdays)"],
  [{ stop_after: "2027-01-04 9:00" }, 10n * HOUR, "stop_after is 2027-01-04 09:00:00 UTC"],
  [
    { except: { from: "2027-01-04 9:00", reason: "incident" } },
    10n * HOUR,
    "it is closed from 2027-01-04 09:00:00 UTC with no end (incident)",
  ],
])("%j never has a runway of %s ns", async (source, runway, reason) =>
  expect((await openTime(source)).next(MONDAY, runway)).toEqual({ kind: "never", reason }),
);

it("opens after any number of dated closures, and stays open", async () => {
  const entries = Array.from({ length: 1000 }, (_, day) =>
    new Date(Date.UTC(2027, 0, 4 + day)).toISOString().slice(0, 10),
  );
  expect((await openTime({ interval: "1h" }, parseExcept("file", entries, UTC))).next(MONDAY)).toEqual({
    kind: "open",
    open: MONDAY + 1000n * DAY,
    close: END_OF_TIME,
  });
});

it("a source with cron has no windows", () =>
  expect(openTime({ expression: "@daily" })).rejects.toThrow(
    "a source with expression has slots, and no windows",
  ));
