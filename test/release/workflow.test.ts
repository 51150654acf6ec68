import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { parse } from "yaml";
import { ROOT } from "../support/data.ts";

const { tags } = parse(readFileSync(join(ROOT, ".github/workflows/release.yml"), "utf8")).on.push;
/** In GitHub's filters, `[]` and `+` mean what they do in a regular expression, and `*` is any text without a slash. */
const toRegExp = (filter) => new RegExp(`^${filter.replaceAll(".", "\\.").replaceAll("*", "[^/]*")}$`);

it.each([
  ["a version", "starts", "v1.2.0"],
  ["a version that is built again", "starts", "v1.2.0-rebuild.1"],
  ["anything else", "does not start", "vendored"],
])("the tag of %s %s the release workflow", (_, verdict, tag) => {
  expect(tags.some((filter) => toRegExp(filter).test(tag))).toBe(verdict === "starts");
});
