import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { ROOT } from "../support/data.ts";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const { components } = JSON.parse(read("assets/lib/bundled.cdx.json"));

it("the package's license field names our own licence and those of all that is bundled, and no other", () => {
  // A choice of licences, with OR, stays whole.
  const terms = components.flatMap(({ licenses: [{ expression }] }) =>
    expression.includes(" OR ") ? expression : expression.replace(/[()]/g, "").split(" AND "),
  );
  expect(manifest.license).toBe([...new Set(["Apache-2.0", ...terms.sort()])].join(" AND "));
});

it("the notices have every bundled package, and no tool of the build", () => {
  const notices = read("assets/lib/THIRD-PARTY-NOTICES.txt");
  const isMissing = ({ name, version }) =>
    !notices.includes(version ? `${name} ${version}\n` : `parts of ${name},`);
  expect(components.filter(isMissing)).toEqual([]);
  const names = components.map(({ name }) => name);
  expect(names).toEqual(expect.arrayContaining(["@noble/ed25519", "date-holidays-parser", "ical.js"]));
  expect(names).not.toContain("esbuild");
});
