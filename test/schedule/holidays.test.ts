// The build repacks the holiday data, so the bundle is compared with the package as it is published.
import { createRequire } from "node:module";
import { join } from "node:path";
import Holidays from "date-holidays";
import { expect, it } from "vitest";
import { parseHolidays } from "../../src/schedule/holidays/holidays.ts";
import { UTC } from "../../src/time/calendar.ts";
import { ROOT } from "../support/data.ts";
import { preloading, run } from "../support/run.ts";
import { at } from "../support/time.ts";

const bundled = createRequire(import.meta.url)(join(ROOT, "assets/lib/holidays.js"));

it("every region is known, and the bundle closes the same days as the package", () => {
  const atlas = new Holidays();
  const codes = Object.keys(atlas.getCountries()).flatMap((country) => [
    country,
    ...Object.keys(atlas.getStates(country) ?? {}).map((part) => `${country}-${part}`),
  ]);
  const holidaysOf = (parse, code) => {
    const [closures] = parse({ exceptHolidays: [code], ignoreHolidays: [], zone: UTC }).closures;
    const found = [closures(at("2027-01-15T00:00:00Z"))];
    while (found.at(-1).until < at("2027-10-01T00:00:00Z")) found.push(closures(found.at(-1).until));
    return found;
  };
  expect(codes.length).toBeGreaterThan(500);
  for (const code of codes)
    expect(holidaysOf(bundled.parseHolidays, code)).toEqual(holidaysOf(parseHolidays, code));
});

it("a host whose own clock skips midnight does not move a holiday", async () => {
  // Havana has no midnight on 2029-03-11, which is Moshoeshoe Day in Lesotho.
  const source = { cron: "0 0 * * *", except_holidays: "LS" };
  const args = ["next", "-", "--from", "2029-03-11", "--count", "1", "--json"];
  const { stdout } = await run("roughtime-resource", source, { args, env: { TZ: "America/Havana" } });
  expect(JSON.parse(stdout)[0].times).toEqual(["2029-03-12T00:00:00Z"]);
});

it.each([
  [{ interval: "1h" }, []],
  [{ except: "Dec 24" }, ["held"]],
  [{ except_holidays: "US" }, ["held", "holidays"]],
])("a check of %j loads, of the calendar, %j", async (source, bundles) => {
  const env = preloading(
    `process.on("exit", () => require("fs").writeSync(2, Object.keys(require.cache).join()));`,
  );
  const { stderr } = await run("check", { source: { ...source, roughtime_timeout: "1ms" } }, { env });
  expect(stderr).toContain("lib/check.js");
  expect(stderr.match(/(?<=lib\/)(held|holidays|backlog)(?=\.js)/g) ?? []).toEqual(bundles);
});
