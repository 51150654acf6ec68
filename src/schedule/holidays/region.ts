// The codes of `except_holidays`: ISO 3166's, for a country or a part of one.
import Holidays from "date-holidays";
import { Failure } from "../../input/failure.ts";
import { complaint } from "../../input/schema.ts";
import { listed, nearest, tidy } from "../../input/words.ts";
import { UK_PARTS } from "./gaps.ts";

type NamedCode = [code: string, name: string];

const MAX_SUGGESTIONS = 5;
const ALIASES: Record<string, string> = { UK: "GB", USA: "US", UAE: "AE" };

function listParts(atlas: Holidays, country: string): NamedCode[] {
  return Object.entries(atlas.getStates(country, "en") ?? {}).map(([part, name]) => [
    `${country}-${part}`,
    name,
  ]);
}

/** The package itself takes any code, and finds no holidays in one that it does not know. */
function isRegion(atlas: Holidays, code: string): boolean {
  if (!/^[A-Z]{2}(-|$)/.test(code)) return false;
  if (code.length > 2) return listParts(atlas, code.slice(0, 2)).some(([part]) => part === code);
  return new Holidays(code, { types: ["public"] }).getTimezones().length > 0;
}

function suggestRegions(atlas: Holidays, code: string): string[] {
  const countries = Object.entries(atlas.getCountries("en"));
  const [head = "", ...tail] = code.split(/[-_./ ]/);
  const country = ALIASES[head] ?? head;
  const isCountry = countries.some(([known]) => known === country);
  const regions = [...countries, ...countries.flatMap(([known]) => listParts(atlas, known))];
  const within = (edits: number, typed: string, known: string): boolean =>
    nearest(typed, [known], edits) !== undefined;
  const wanted = [country, ...tail].join("-");
  const part = isCountry && tail.length > 0 ? tail.join(" ") : code;
  const tests: ((region: NamedCode) => boolean)[] = [
    ([known]) => known === wanted,
    ([, name]) => within(part.length > 5 ? 2 : 0, part, name),
    ([known]) => known.startsWith(isCountry ? `${country}-` : head.charAt(0)) && within(1, wanted, known),
    ([known]) => known === country,
  ];
  const names = new Map(regions);
  const near = tests
    .flatMap((test) => regions.filter(test))
    .flatMap(([known]) => (known === "GB" ? UK_PARTS : [known]));
  return [...new Set(near)].slice(0, MAX_SUGGESTIONS).map((known) => `${known} (${names.get(known)})`);
}

/** Each code once, in upper case. */
export function parseRegionCodes(typed: readonly string[]): string[] {
  const atlas = new Holidays();
  const codes = typed.flatMap((text, index) =>
    text.split(",").map((each) => {
      const code = tidy(each).toUpperCase().replace(/[–—]/, "-");
      if (isRegion(atlas, code)) return code;
      const near = suggestRegions(atlas, code);
      const nearOnes = near.length > 0 ? ` The nearest: ${listed(near)}.` : "";
      const fix = `No holidays are known for that region.${nearOnes} Write an ISO 3166 code, such as "US" or "DE-BY".`;
      const place = typed.length > 1 ? `except_holidays[${index}]` : "except_holidays";
      throw new Failure(complaint(place, each, fix));
    }),
  );
  return [...new Set(codes)];
}
