// Calendars that cannot be read.
import { calendarServer, reply } from "../../support/calendar-server.ts";
import { closedServer } from "../../support/servers.ts";
import { stage } from "../stage.ts";

const HOURLY = { interval: "1h", align: true };

/** Certificates are dated by the real clock, so these scenes take place today. */
const today = () => stage({ time: new Date().toISOString() });

async function checkWith(content, { tls = true, trusted = true, previous } = {}) {
  const { url, ca, host } = await calendarServer(content, { tls });
  const { check } = await today();
  const log = await check({ ...HOURLY, except_url: url, ...(trusted && { ca_certs: ca }) }, previous);
  return log.replaceAll(host, "calendar.example.com");
}

export const calendarForbidden = () => checkWith(reply(403));
export const calendarDownEarly = () =>
  checkWith(reply(503), { previous: new Date(Date.now() + 7_200_000).toISOString() });
export const calendarUntrusted = () => checkWith([], { trusted: false });
export const calendarLoginPage = () => checkWith("<!DOCTYPE html><title>Sign in</title>");
export const calendarEmpty = () => checkWith("");
export const calendarBadEntry = () => checkWith("- 01/10/2027\n");

export async function calendarRefused() {
  const except_url = `https://${(await closedServer()).entry.address}/`;
  return (await today()).put({ except_url }, { gate: "fail" });
}
