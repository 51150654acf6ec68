import { expect, it } from "vitest";
import { Failure } from "../../../src/input/failure.ts";
import { passGate } from "../../../src/resource/gate/hold.ts";
import { parseSource } from "../../../src/resource/source.ts";
import { parseEntry } from "../../../src/schedule/closed/except.ts";
import { UTC } from "../../../src/time/calendar.ts";
import { HOUR, MINUTE, SECOND } from "../../../src/time/instant.ts";
import { formatRfc3339 } from "../../../src/time/rfc3339.ts";
import { at } from "../../support/time.ts";
import { readingAt } from "./support.ts";

const START = at("2027-03-08T10:00:00Z");
const freezeFrom = (time) => parseEntry({ from: formatRfc3339(time - (time % SECOND), UTC) }, "entry", UTC);
const down = () => {
  throw new Failure("the calendar is down", "no-calendar");
};

/** Runs `gate: wait` in virtual time, which counts from `START`. `closuresAt` is the calendar at each request. */
async function wait(closuresAt) {
  const run = { now: 0n, measured: [], fetched: [], lines: [] };
  const fetch = async () => {
    if (run.fetched.push(run.now) > 1000) throw new Error("it never ends");
    const closures = closuresAt(run.now);
    return { closures, lines: [`read ${closures.length}`], warnings: [] };
  };
  const measure = async () => {
    run.measured.push(run.now);
    return { ...readingAt(START + run.now), at: run.now };
  };
  await passGate(parseSource({ except_url: "https://calendar.invalid/" }), { gate: "wait" }, "", {
    now: () => ({ tick: run.now, wall: START + run.now }),
    sleep: async (ticks) => {
      run.now += ticks;
    },
    log: (label, text) => run.lines.push(`${label} ${text}`),
    servers: async () => ({ measure, verifiedReadingFrom: (reading) => reading }),
    calendars: async () => ({ fetch }),
  });
  return run;
}

it("tries a broken calendar again after 5 s, and soon every minute, without asking for the time", async () => {
  const { fetched, measured, lines } = await wait((now) => (now < 3n * MINUTE ? down() : []));
  expect(fetched.map((time) => time / SECOND)).toEqual([0n, 5n, 15n, 35n, 75n, 135n, 195n]);
  expect(measured).toEqual([0n, 195n * SECOND]);
  expect(lines.filter((line) => line.includes("is down"))).toHaveLength(1);
});

it("waits through a freeze without an end on two measurements an hour, and logs each change once", async () => {
  const lifted = 3n * HOUR + 10n * MINUTE;
  const frozen = (now) => (now > HOUR && now < 2n * HOUR ? [0n, 1n] : [0n]).flatMap(() => freezeFrom(0n));
  const { now, measured, lines } = await wait((now) => (now < lifted ? frozen(now) : []));
  expect([now, measured.length]).toEqual([lifted, 8]);
  expect(lines.filter((line) => line.startsWith("url"))).toEqual([1, 2, 1, 0].map((n) => `url read ${n}`));
});

it("measures no more often for a calendar whose freeze always began a moment ago", async () => {
  const { measured } = await wait((now) => (now < HOUR ? freezeFrom(START + now - 5n * SECOND) : []));
  expect(measured).toEqual([0n, 30n * MINUTE, HOUR]);
});

it("keeps waiting while a calendar that was read cannot be searched", async () => {
  const { now } = await wait((now) => (now < 5n * MINUTE ? [down] : []));
  expect(now).toBeGreaterThanOrEqual(5n * MINUTE);
});
