// Calendars that cannot be read, and what the log says of those that can.
import { calendarServer, reply } from "../../support/calendar-server.ts";
import { authority, credentials } from "../../support/certificates.ts";
import { closedServer } from "../../support/servers.ts";
import { stage } from "../stage.ts";

async function checkWith(content, { dates = {}, isTrusted = true, previous } = {}) {
  const root = await authority();
  const { url, host } = await calendarServer(content, { tls: await credentials(root, dates) });
  const source = { interval: "1h", align: true, except_url: url, ...(isTrusted && { ca_certs: root.pem }) };
  return (await (await stage()).check(source, previous)).replaceAll(host, "calendar.example.com");
}

export const calendarForbidden = () => checkWith(reply(403));
export const calendarDownEarly = () => checkWith(reply(503), { previous: "2027-01-04T07:00:00Z" });
export const calendarUntrusted = () => checkWith([], { isTrusted: false });
export const calendarExpired = () => checkWith([], { dates: { to: "2001-01-01" } });
export const calendarLoginPage = () => checkWith("<!DOCTYPE html><title>Sign in</title>");
export const calendarEmpty = () => checkWith("");
export const calendarBadYaml = () => checkWith("- { from: Dec 20, to: Jan 2\n- Dec 24\n");
export const calendarUnknownField = () => checkWith("- { from: Dec 20, too: Jan 2 }\n");
export const calendarBadEntry = () => checkWith("- 01/10/2027\n");

export async function calendarRefused() {
  const except_url = `https://${(await closedServer()).entry.address}/`;
  return (await stage()).put({ except_url }, { gate: "fail" });
}

export async function calendarMisspeltTitle() {
  const { url, host } = await calendarServer(
    "2027-06-04,code freze\n2027-06-05,launch freeze\n2027-06-09,party\n",
  );
  const { check } = await stage({ time: "2027-06-04T06:05:00Z" });
  return (await check({ except_url: { url, match: "freeze" } })).replaceAll(host, "example.com");
}

export async function calendarIgnoredField() {
  const files = { "policy/freezes.yml": "- 2027-03-01\n- { date: 2027-12-24, owner: Operations }\n" };
  const { put } = await stage({ files });
  return put({ location: "Europe/Berlin" }, { gate: "fail", except_file: "policy/freezes.yml" });
}
