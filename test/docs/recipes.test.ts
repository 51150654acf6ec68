import { expect, it } from "vitest";
import { scratchFile } from "../support/cleanup.ts";
import { cli } from "../support/run.ts";
import { read } from "./pages.ts";

const recipe = (title) => /```yaml\n(.*?)```/s.exec(read("docs/recipes.md").split(`## ${title}\n`)[1])[1];

it.each([
  ["Nightly with a deadline", "2027-03-27", "03-27T02:00 03-28T03:00 03-29T02:00"],
  ["Business hours", "2027-01-08 16:00", "01-08T16:00 01-08T16:30 01-11T09:00"],
  ["Fortnightly", "2027-01-01", "01-08T09:00 01-22T09:00 02-05T09:00"],
  ["The last day of the month", "2027-01-01", "01-31T18:00 02-28T18:00 03-31T18:00"],
  ["The last working day", "2027-05-01", "05-28T09:00 06-30T09:00 07-30T09:00"],
  ["Skipping holidays and freezes", "2027-07-02", "07-02T02:00 07-06T02:00 07-07T02:00"],
  ["Skipping holidays and freezes", "2027-11-23", "11-23T02:00 12-01T02:00 12-02T02:00"],
  ["Skipping holidays and freezes", "2027-12-17", "12-17T02:00 01-03T02:00 01-04T02:00"],
  ["A monthly maintenance window", "2027-01-01", "01-12T22:00 02-09T22:00 03-09T22:00"],
  ["Starting on the second", "2027-01-01", "01-01T08:58 01-02T08:58 01-03T08:58"],
  ["Stopping on a date", "2027-06-29", "06-29T06:00 06-30T06:00"],
  ["Once", "2027-01-01", "03-01T09:00"],
  ["Every minute, and none lost", "2027-01-01", "01-01T00:00 01-01T00:01 01-01T00:02"],
])("the recipe %j, from %s, fires at %s", async (title, from, expected) => {
  const { stdout } = await cli("next", scratchFile(recipe(title)), "--from", from, "--count", "3", "--json");
  expect(JSON.parse(stdout)[0].times.map((time) => time.slice(5, 16))).toEqual(expected.split(" "));
});
