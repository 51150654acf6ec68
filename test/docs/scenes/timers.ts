// Timers and gates that do not do what their author expects.
import { stage } from "../stage.ts";

const BERLIN = { location: "Europe/Berlin" };
const NIGHTLY = { cron: "0 2 * * Mon-Fri", ...BERLIN };
const HOURS = { start: "9am", stop: "4pm", days: "Mon-Thu", ...BERLIN };
const MONDAY = "2027-01-04T02:00:00+01:00";

const check = async (source, previous, time) => (await stage({ time })).check(source, previous);
const put = async (source, params, time, files) => (await stage({ time, files })).put(source, params);
const together = async (...logs) => (await Promise.all(logs)).join("");

export const badSource = () => check({ start: 448, stop: "9:00 AM" });
export const unknownKey = () => check({ intervall: "1h" });
export const notDue = () => check(NIGHTLY, MONDAY);
export const held = () =>
  check(
    { ...NIGHTLY, except: { from: "2027-01-04", to: "2027-01-06", reason: "stocktaking" } },
    "2027-01-01T02:00:00+01:00",
  );
export const ended = () => check({ ...NIGHTLY, stop_after: "2026-12-31" }, "2026-12-31T02:00:00+01:00");
export const futureVersion = () => check(NIGHTLY, "2027-03-01T02:00:00+01:00");
export const lapsed = () =>
  check(
    { cron: "59 23 * * *", except: "2027-01-01", ...BERLIN },
    "2026-12-30T23:59:00+01:00",
    "2027-01-01T00:00:20+01:00",
  );
export const skipped = () => check({ interval: "1h", align: true, ...BERLIN }, "2027-01-04T04:00:00+01:00");
export const overdue = () =>
  check({ ...NIGHTLY, punctual: true }, "2027-01-01T02:00:00+01:00", "2027-01-04T02:01:10+01:00");
export const drifting = () => check({ interval: "24h", start: "2am", stop: "2:15am", ...BERLIN }, MONDAY);
export const overnight = () => check({ start: "11pm", stop: "1am", days: ["Friday"], ...BERLIN }, MONDAY);

export const shutGate = () => put(HOURS, { gate: "fail" }, "2027-01-08T10:15:07+01:00");
export const shutGates = () =>
  together(
    put(HOURS, { gate: "wait" }),
    put({ ...HOURS, except: "2027-01-04" }, { gate: "fail" }, "2027-01-04T10:15:07+01:00"),
    put(HOURS, { gate: "fail", runway: "30m" }, "2027-01-04T15:45:07+01:00"),
    put(HOURS, { gate: "wait", runway: "8h" }),
  );
export const gateMistakes = () =>
  together(
    put({ ...HOURS, exept: "Dec 24" }, { gate: "fail" }),
    put(NIGHTLY, { gate: "fail" }),
    put(HOURS, { gate: "fail", override: "((reason))" }),
    put(HOURS, { gate: "fail", except_file: "policy/freezes.yml" }),
  );

export async function lostVersion() {
  return (await stage({ env: { BUILD_ID: "1" } })).get(HOURS, {});
}

export async function secondCheck() {
  const source = { interval: "5m", align: true, ...BERLIN };
  const { check } = await stage();
  await check(source);
  return check(source, "2027-01-04T08:40:00+01:00");
}

export const sleeping = () => check({ cron: "42 8 * * *", punctual: true, ...BERLIN });

export async function leftOut() {
  const files = { "source.yml": "{ cron: 0 2 * * *, except_url: ((url)) }" };
  return (await stage({ files })).shell("roughtime-resource next source.yml --from 2027-01-01");
}
