// The year-end freeze of docs/gate.md, with its calendar served on loopback.
import { calendarServer, reply } from "../../support/calendar-server.ts";
import { closedServer } from "../../support/servers.ts";
import { timerStepsIn, timersIn } from "../pages.ts";
import { NAMES, stage } from "../stage.ts";

const IN_FREEZE = "2027-12-22T10:00:00+01:00";

async function runGate(files, job, { calendar = files["freezes.yml"], time = IN_FREEZE, servers } = {}) {
  const { url, host, ca } = await calendarServer(calendar, { tls: true });
  const [{ source }] = timersIn(files["pipeline.yml"]);
  const { params } = timerStepsIn(files["pipeline.yml"]).find((step) => step.job === job);
  const { put } = await stage({ time, servers, env: { BUILD_CREATED_BY: "USER" } });
  const log = await put({ ...source, except_url: url, ca_certs: ca }, params);
  return log.replaceAll(host, new URL(source.except_url).host);
}

export const freezeShut = (files) => runGate(files, "deploy");
export const freezeOver = (files) => runGate(files, "deploy", { time: "2028-01-03T10:00:00+01:00" });
export const emergencyInFreeze = (files) => runGate(files, "emergency-deploy");
export const emergencyInOutage = (files) =>
  runGate(files, "emergency-deploy", {
    calendar: reply(503),
    servers: () => NAMES.slice(0, 3).map((name) => closedServer(name)),
  });
