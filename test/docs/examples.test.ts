import { expect, it } from "vitest";
import { parse } from "yaml";
import builtIn from "../../assets/servers.json" with { type: "json" };
import { parseFields } from "../../src/input/schema.ts";
import { parseFormats } from "../../src/resource/formats.ts";
import { GET_PARAMS } from "../../src/resource/in.ts";
import { PUT_PARAMS } from "../../src/resource/out.ts";
import { parseSource } from "../../src/resource/source.ts";
import { buildTimetable } from "../../src/schedule/timetable.ts";
import { inlineList } from "../../src/trust/settings.ts";
import { buildTrust } from "../../src/trust/trust.ts";
import { authority } from "../support/certificates.ts";
import { at } from "../support/time.ts";
import { EXAMPLES, timerStepsIn, timersIn } from "./pages.ts";

/** It is parsed, and never asked. */
const BUILT_IN = inlineList("the built-in list", builtIn);
const NEW_YEAR = at("2027-01-01T00:00:00Z");
const COMPANY_CA = JSON.stringify((await authority()).pem);

function sourcesIn(text) {
  const { time: clusterDefaults, resources } = parse(text);
  if (clusterDefaults) return [clusterDefaults];
  if (resources?.every(({ type }) => type !== "time")) return [];
  return timersIn(text).map(({ source }) => source);
}

it.for(EXAMPLES.map((block) => [block.place, block.text]))(
  "the example at %s has a next version, known params, and no warning or hint",
  async ([, text]) => {
    for (const source of sourcesIn(text.replace("((company_ca))", COMPANY_CA))) {
      const { schedule: settings, clock, warnings } = parseSource(source);
      const { schedule, hints } = await buildTimetable(settings);
      expect([
        ...warnings,
        ...buildTrust({ ...clock, list: clock.list ?? BUILT_IN }, "quorum").warnings,
        ...hints(NEW_YEAR),
      ]).toEqual([]);
      expect(schedule(undefined, NEW_YEAR)).toBeDefined();
    }
    for (const { put, params = {} } of timerStepsIn(text)) {
      const fields = put ? PUT_PARAMS : GET_PARAMS;
      expect(Object.keys(params).filter((key) => !(key in fields))).toEqual([]);
      const { formats = {} } = parseFields(fields, params, "params");
      expect(parseFormats(formats, []).size).toBe(Object.keys(formats).length);
    }
  },
);
