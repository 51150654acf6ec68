import { expect, it } from "vitest";
import { dropPlaceholder, parseOverride } from "../../../src/resource/gate/override.ts";

function read(value) {
  const warnings = [];
  return { reason: dropPlaceholder(parseOverride(value), (text) => warnings.push(text)), warnings };
}

it.each([
  "$REASON",
  " $1\n",
  `\${REASON}`,
  `\${REASON:-\${OTHER}}`,
  `\${{ inputs.reason }}`,
  "$(cat reason)",
  "((reason))",
  "((.:reason))",
  "{{ .Values.reason }}",
  "<reason>",
  "<no value>",
  "<write the\nreason here>",
  "((ticket)): ((reason))",
  "{{ if .hotfix }}hotfix{{ end }}",
  `\${REASON:-\${TICKET} hotfix}`,
  "<reason, such as <ticket> and why>",
  "<ticket> approved by <name>",
  "# Write a reason here",
  "\n#\tWrite a reason\n# here\n",
])("the placeholder %j is no override, and gets a warning", (text) => {
  expect(read(text)).toEqual({ reason: undefined, warnings: [expect.stringContaining("overrides nothing")] });
});

it.each([
  "#1234",
  "hotfix # urgent",
  "lost $5000 a minute",
  "<INC-7> approved by ops",
  "rollback (( fast ))",
])("%j is a reason, since it says more than a placeholder", (text) =>
  expect(read(text)).toEqual({ reason: text, warnings: [] }),
);

it.each([0, 1, false, "", "off"])("the switch %j is no override, and needs no warning", (value) => {
  expect(read(value)).toEqual({ reason: undefined, warnings: [] });
});
