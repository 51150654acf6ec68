// Calendars in iCalendar (RFC 5545): which events count, and which of them replace others.
import { Failure } from "../../input/failure.ts";
import { counted, quote, tidy } from "../../input/words.ts";
import { type Calendar, EMPTY_CALENDAR, type Origin, refuseTooMany } from "../calendar.ts";
import { allValues, type Component, kindOfComponent, parseCalendars, type Value } from "./components.ts";
import type { CalendarEvent } from "./event.ts";
import { readEvent } from "./read-event.ts";
import { readZoneNames } from "./zone-names.ts";

/** A `VEVENT`, with what ties it to the others of its series. */
interface Revision {
  readonly component: Component;
  readonly floatingZone: string | undefined;
  readonly uid: string | undefined;
  /** Its `RECURRENCE-ID`: the occurrence of the series that it moves or cancels. */
  readonly replaces: Value | undefined;
  readonly sequence: number;
}

/** Parts of a calendar that close no time. Any other kind might, and is refused. */
const OTHER_PARTS: Record<string, string> = { VTODO: "task", VJOURNAL: "journal note" };

function firstText(component: Component, name: string): string | undefined {
  return allValues(component, name)[0]?.text;
}

function listRevisions(calendar: Component): Revision[] {
  const floatingZone = firstText(calendar, "X-WR-TIMEZONE");
  return calendar[2]
    .filter((part) => kindOfComponent(part) === "VEVENT")
    .map((component) => ({
      component,
      floatingZone,
      uid: firstText(component, "UID"),
      replaces: allValues(component, "RECURRENCE-ID")[0],
      sequence: Number(firstText(component, "SEQUENCE") ?? 0),
    }));
}

/** Of the revisions of one event, those with the highest `SEQUENCE`. Some feeds give all events one `UID`. */
function latestRevisions(revisions: readonly Revision[]): Revision[] {
  const identity = ({ uid, replaces }: Revision): string => JSON.stringify([uid, replaces]);
  const highest = new Map<string, number>();
  for (const each of revisions)
    highest.set(identity(each), Math.max(each.sequence, highest.get(identity(each)) ?? -Infinity));
  return revisions.filter((each) => each.uid === undefined || each.sequence === highest.get(identity(each)));
}

function refuseStrayParts(calendars: readonly Component[], name: string): void {
  if (
    calendars.some(
      (calendar) => kindOfComponent(calendar) === "VCALENDAR" && firstText(calendar, "DTSTART") !== undefined,
    )
  )
    throw new Failure(`${name} has a DTSTART outside an event. Export it again, with its events in full.`);
  const holdsEvent = (part: Component): boolean =>
    part[2].some((inner) => kindOfComponent(inner) === "VEVENT" || holdsEvent(inner));
  const isStray = (part: Component): boolean =>
    holdsEvent(part) || !/^(VEVENT|VTIMEZONE|VTODO|VJOURNAL|X-.*)$/.test(kindOfComponent(part));
  const stray =
    calendars.find((each) => kindOfComponent(each) !== "VCALENDAR") ??
    calendars.flatMap(([, , parts]) => parts).find(isStray);
  if (stray !== undefined) {
    throw new Failure(
      `${name} has a ${quote(kindOfComponent(stray))} that is out of place, or of a kind that is not read. Export it again, with its events in full.`,
    );
  }
}

function refuseRange({ component: [, properties] }: Revision): void {
  if (properties.some(([name, parameters]) => name === "recurrence-id" && "range" in parameters))
    throw new Failure("It changes all later repeats, with RANGE. End the series there, and start a new one.");
}

function closesNothing({ dates, repeats }: CalendarEvent): boolean {
  const lengths = [...dates, ...(repeats ? [repeats] : [])].map(
    ({ length }) => length.onWall + length.elapsed,
  );
  return lengths.length > 0 && lengths.every((length) => length === 0);
}

export function readIcalForm(text: string, { name }: Origin): Calendar {
  refuseTooMany(name, text.match(/^BEGIN:VEVENT/gim)?.length ?? 0);
  const calendars = parseCalendars(text, name);
  refuseStrayParts(calendars, name);
  const parts = calendars.flatMap((calendar) => calendar[2]);
  const partsOfKind = (kind: string): Component[] => parts.filter((part) => kindOfComponent(part) === kind);
  const zones = readZoneNames(partsOfKind("VTIMEZONE"));

  const revisions = calendars.flatMap(listRevisions);
  const latest = latestRevisions(revisions);
  const series = new Map<string | undefined, { title?: string | undefined; replaced: Value[] }>();
  for (const { uid, replaces, component } of latest.filter(({ uid }) => uid !== undefined)) {
    const known = series.get(uid) ?? { replaced: [] };
    if (replaces === undefined) known.title = firstText(component, "SUMMARY");
    else known.replaced.push(replaces);
    series.set(uid, known);
  }

  let cancelled = 0;
  const events = latest.flatMap((revision) => {
    const { component, floatingZone, uid, replaces } = revision;
    const ofSeries = series.get(uid);
    const title = tidy(firstText(component, "SUMMARY") ?? (replaces && ofSeries?.title) ?? "");
    try {
      refuseRange(revision);
      if (firstText(component, "STATUS")?.toUpperCase() === "CANCELLED") {
        cancelled++;
        return [];
      }
      const replaced = replaces === undefined ? (ofSeries?.replaced ?? []) : [];
      return [readEvent(component, { title, zones, floatingZone, replaced })];
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      const start = firstText(component, "DTSTART");
      const event = `the event ${quote(title)}${start === undefined ? "" : ` of ${quote(start)}`}`;
      throw new Failure(`in ${name}, ${event} cannot be read. ${error.message}`);
    }
  });
  refuseTooMany(name, events.flatMap(({ dates }) => dates).length);

  const unread: [number, string][] = [
    [cancelled, "cancelled event"],
    [revisions.length - latest.length, "outdated revision"],
    [events.filter(closesNothing).length, "zero-length event"],
    ...Object.entries(OTHER_PARTS).map(([kind, noun]): [number, string] => [partsOfKind(kind).length, noun]),
  ];
  const ignored = unread.filter(([count]) => count > 0).map(([count, noun]) => counted(count, noun));
  return { ...EMPTY_CALENDAR, events, zones: zones.used(), ignored };
}
