import { applyCalendar } from "../../src/calendar/apply-calendar.ts";
import { readCalendar } from "../../src/calendar/read-calendar.ts";
import { combineClosures } from "../../src/schedule/closed/closures.ts";
import { END_OF_TIME } from "../../src/time/instant.ts";
import { parseLocation } from "../../src/time/location.ts";
import { formatRfc3339 } from "../../src/time/rfc3339.ts";
import { at } from "../support/time.ts";

export async function read(
  content,
  { location = "Europe/Berlin", match = undefined, isFetched = false } = {},
) {
  const zone = parseLocation(location);
  const calendar = await readCalendar(Buffer.from(content), { name: "it", isFetched });
  const { closures, describe } = await applyCalendar(calendar, { name: "it", zone, match });
  const closed = combineClosures(closures, zone);
  const between = (first = 2027, last = first) =>
    closed.between(at(`${first}-01-01T00:00:00Z`), at(`${last}-12-31T22:00:00Z`));
  /** On the wall clock of `location`, and a midnight as its date. */
  const wall = (instant) =>
    instant === END_OF_TIME ? "never" : formatRfc3339(instant, zone).slice(0, 16).replace("T00:00", "");
  return {
    closures,
    zone,
    between,
    /** The closures of some years, each as "from/until". */
    spans: (...years) => between(...years).map(({ from, until }) => `${wall(from)}/${wall(until)}`),
    starts: (...years) => between(...years).map(({ from }) => wall(from)),
    reasons: (...years) => between(...years).map(({ reason }) => reason),
    describe: (now = "2027-01-01T00:00:00Z") => describe(at(now)),
  };
}

/** The message with which `content` is refused. */
export function refusal(content, options = {}) {
  return read(content, options).then(
    () => "it was accepted",
    (error) => (error.name === "Failure" ? error.message : Promise.reject(error)),
  );
}

/** These two take lines, or several of them joined by " | ". */
export const event = (...lines) => ["BEGIN:VEVENT", ...lines, "END:VEVENT"].join(" | ");
export const ics = (...parts) =>
  `${["BEGIN:VCALENDAR", "VERSION:2.0", ...parts, "END:VCALENDAR"].join(" | ").replaceAll(" | ", "\r\n")}\r\n`;
