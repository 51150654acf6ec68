import { expect, it } from "vitest";
import { parseSource } from "../../src/resource/source.ts";
import { buildTimetable } from "../../src/schedule/timetable.ts";
import { formatRfc3339 } from "../../src/time/rfc3339.ts";
import { at, timer } from "../support/time.ts";

const monday = (time) => `2027-01-04T${time}:00Z`;

async function check(source, previous, now) {
  const settings = parseSource(source).schedule;
  const { schedule, versionsToEmit } = await buildTimetable(settings);
  const turn = schedule(previous && at(previous), at(now));
  expect(turn.at).toBe(at(now));
  const { versions, skipped } = await versionsToEmit(previous && at(previous), turn, at(now));
  return { times: versions.map((version) => formatRfc3339(version, settings.zone).slice(11, 16)), skipped };
}

const cron = "0 * * * *";
const fix = (count, edit) =>
  `skipped ${count} since the previous version. To build every slot, ${edit}, with version: every on the get.`;

it.each([
  [{ cron }, "09:00", fix("3 slots", "add backlog: 10 or more")],
  [
    { cron, backlog: 1, catch_up: "1h" },
    "09:00",
    fix("3 slots", "add backlog: 10 or more and raise catch_up"),
  ],
  [{ cron, backlog: 3 }, "07:00 08:00 09:00", fix("1 slot", "raise backlog")],
  [{ cron, backlog: "4" }, "06:00 07:00 08:00 09:00", undefined],
  [{ cron, backlog: 9, catch_up: "2h" }, "08:00 09:00", fix("2 slots", "raise catch_up")],
  [{ cron, backlog: 9, start_after: "2027-01-04 8:00" }, "08:00 09:00", undefined],
  [{ cron, backlog: 9, stop_after: "2027-01-04 7:00" }, "06:00 07:00", undefined],
  [{ cron, except: { from: "6am", to: "9am" } }, "09:00", undefined],
  [
    { cron, backlog: 9, except: { from: "7:10", to: "7:20" } },
    "08:00 09:00",
    "skipped 2 slots since the previous version. A slot that has not fired when closed time begins is lost.",
  ],
  [{ align: true, start: "6:00", stop: "7:00", interval: "30m", backlog: 2 }, "06:00 06:30", undefined],
])("%j, checked at 09:30 after 05:00, emits %s", async (source, times, skipped) =>
  expect(await check(source, monday("05:00"), monday("09:30"))).toEqual({ times: times.split(" "), skipped }),
);

it("there is no backlog without a previous version", async () =>
  expect(await check({ cron, backlog: 9 }, undefined, monday("09:30"))).toEqual({ times: ["09:00"] }));

it("emits and counts no further than 1,000", async () => {
  const source = { align: true, interval: "1s", backlog: 1000 };
  const { times, skipped } = await check(source, "1977-01-01T00:00:00Z", monday("09:30"));
  expect([times.length, skipped]).toEqual([
    1000,
    "skipped 1000 slots or more since the previous version. A check emits 1000 at the most.",
  ]);
});

const except_url = "https://calendar.test/";

it.each([
  [{ cron: "0 9 * * *" }, "09:59", true],
  [{ cron: "0 9 * * *" }, "10:00", false],
  [{ cron: "0 9 * * *", backlog: 5 }, "10:00", false],
  [{ cron: "0 9 * * *", catch_up: "3h" }, "11:59", true],
  [{ start: "9:00", stop: "17:00", align: true }, "16:59", true],
  [{ start: "9:00", stop: "17:00", align: true, backlog: 5 }, "10:00", false],
])(
  "with except_url, a slot of cron or a backlog is at most an hour late: %j at %s",
  async (source, now, fires) => {
    const { check } = await timer({ ...source, except_url });
    expect(check("2027-01-01T09:00:00Z", monday(now))).toBe(fires ? monday("09:00") : undefined);
  },
);

it("with except_url, a backlog holds only the slots of the last hour", async () => {
  expect(
    await check({ cron: "*/20 * * * *", backlog: 99, except_url }, monday("07:00"), monday("09:05")),
  ).toEqual({
    times: ["08:20", "08:40", "09:00"],
    skipped: fix("3 slots", "add a long catch_up"),
  });
});
