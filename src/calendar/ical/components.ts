// From iCalendar text to components with properties, by ical.js.
import ICAL from "ical.js";
import { Failure, reasonOf } from "../../input/failure.ts";
import { quote } from "../../input/words.ts";
import { dayOfDate } from "../../time/calendar.ts";
import { DAY_SECONDS, type WallSeconds } from "./event.ts";

/** These two are jCal (RFC 7265), with names in lower case. */
type Property = readonly [
  name: string,
  parameters: { readonly tzid?: string },
  type: string,
  ...values: unknown[],
];
export type Component = readonly [name: string, properties: readonly Property[], parts: readonly Component[]];

/** One value of a property. */
export interface Value {
  readonly text: string;
  readonly tzid: string | undefined;
}

/** A date, or a date with a time. */
export interface Moment {
  readonly wall: WallSeconds;
  readonly isDate: boolean;
  /** "UTC" for a time that ends in Z. Nothing for a date, or a floating time. */
  readonly zone: string | undefined;
}

// ical.js reads these by position, and would drop what it does not expect, such as an offset after a time.
for (const type of ["date", "date-time", "period", "recur"])
  Object.assign(ICAL.design.icalendar.value, { [type]: {} });

const MOMENT = /^(\d{4})(\d\d)(\d\d)(?:T([01]\d|2[0-4])([0-5]\d)([0-5]\d|60)(Z)?)?$/i;

/** The parser's message ends with the faulty line, which may hold the calendar's URL. */
function findFaultyLine(text: string, error: unknown): string {
  const line = /(?:\) "| in ')(.{1,40})/.exec(reasonOf(error).slice(0, -1))?.[1];
  const index = line === undefined ? -1 : text.indexOf(`\n${line}`);
  return index < 0 ? "a line" : `line ${text.slice(0, index + 1).split("\n").length}`;
}

/** The `VCALENDAR`s in a text, which mostly has one. */
export function parseCalendars(text: string, name: string): Component[] {
  const cutShort = new Failure(
    `${name} is cut short: a BEGIN line has no END line to match. Export it again.`,
  );
  const trimmed = text.trim();
  if (!/\nEND:VCALENDAR$/i.test(trimmed.slice(-100))) throw cutShort;
  let parsed: Component | Component[];
  try {
    parsed = ICAL.parse(trimmed) as unknown as Component | Component[];
  } catch (error) {
    if (reasonOf(error).includes("did not end")) throw cutShort;
    throw new Failure(
      `${name} is not valid iCalendar: ${findFaultyLine(trimmed, error)} cannot be read. Export it again.`,
    );
  }
  return typeof parsed[0] === "string" ? [parsed as Component] : (parsed as Component[]);
}

export function kindOfComponent([kind]: Component): string {
  return kind.trim().toUpperCase();
}

export function allValues([, properties]: Component, wanted: string): Value[] {
  return properties
    .filter(([name]) => name.trim().toUpperCase() === wanted)
    .flatMap(([, { tzid }, , ...values]) => values.map((value) => ({ text: String(value).trim(), tzid })))
    .filter(({ text }) => text !== "");
}

/** The value of a property that may be given once. */
export function oneValue(component: Component, name: string): Value | undefined {
  const [first, ...others] = allValues(component, name);
  if (others.some(({ text, tzid }) => text !== first?.text || tzid !== first.tzid))
    throw new Failure(`It has ${name} twice. Keep one.`);
  return first;
}

export function readMoment({ text, tzid }: Value): Moment {
  const [, year, month, date, hour, minute = 0, second = 0, utc] = MOMENT.exec(text) ?? [];
  const day = dayOfDate(Number(year), Number(month), Number(date));
  if (day === undefined)
    throw new Failure(`${quote(text)} is not a date. Write one such as 20270301 or 20270301T090000Z.`);
  const wall = day * DAY_SECONDS + Number(hour ?? 0) * 3600 + Number(minute) * 60 + Number(second);
  if (hour === undefined) return { wall, isDate: true, zone: undefined };
  return { wall, isDate: false, zone: utc === undefined ? tzid : "UTC" };
}
