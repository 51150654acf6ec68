// date-holidays brings over a megabyte of data, of which a check needs one country's. This keeps a check from
// paying for the rest. A test compares the bundle with the package as it is published, for every region.
import { readFileSync } from "node:fs";
import { data } from "date-holidays/data";
import type { Plugin } from "esbuild";

/** CC BY-SA asks for the credit, the licence and a word on any change. The package's own file lists the sources. */
export const HOLIDAY_CREDIT = `The holiday data in holidays.js is that of date-holidays
<https://github.com/commenthol/date-holidays>, by commenthol and its contributors, who drew on the pages listed below.
It is under CC BY-SA 4.0 <https://creativecommons.org/licenses/by-sa/4.0/>, and is repacked here with its content unchanged.`;

const asText = (value: unknown): string => JSON.stringify(JSON.stringify(value));

/** The same object, but each country is JSON text until it is first read. */
function lazyCountries(): string {
  const { holidays, ...rest } = data;
  const texts = Object.entries(holidays).map(([code, country]) => `${code}: ${asText(country)}`);
  return `
    export const data = { ...JSON.parse(${asText(rest)}), holidays: {} };
    for (const [code, text] of Object.entries({ ${texts.join()} })) {
      let country;
      Object.defineProperty(data.holidays, code, { enumerable: true, get: () => (country ??= JSON.parse(text)) });
    }`;
}

/** Holidays are placed by our own zone rules. moment's are needed only where a rule names a zone, for a solstice. */
function namedZones(path: string): string {
  const { version, zones } = JSON.parse(readFileSync(path, "utf8"));
  const named = new Set(JSON.stringify(data).match(/(?<=(equinox|solstice) in )\w+\/[\w/]+/g));
  const kept = zones.filter((zone: string) => named.has(zone.slice(0, zone.indexOf("|"))));
  if (kept.length < named.size)
    throw new Error(`moment has one of ${[...named]} only as a link. Keep that too.`);
  return JSON.stringify({ version, zones: kept, links: [], countries: [] });
}

export const holidayData: Plugin = {
  name: "holiday-data",
  setup: ({ onLoad }) => {
    onLoad({ filter: /date-holidays.src.data\.js$/ }, () => ({ contents: lazyCountries() }));
    onLoad({ filter: /moment-timezone.data.packed.latest\.json$/ }, ({ path }) => ({
      contents: namedZones(path),
      loader: "json",
    }));
  },
};
