import { describe, expect, it } from "vitest";
import { TIMES } from "../../src/cli/next/times.ts";
import { variablesBehind } from "../../src/pipeline/hidden.ts";
import { findTimers } from "../../src/pipeline/timers.ts";
import { scratchFile } from "../support/cleanup.ts";
import { cli, expectRefusal } from "../support/run.ts";

/** What hides each timer's times, by its name. */
function read(text) {
  const { timers, warnings } = findTimers({ name: "it", text }, undefined);
  const hidden = timers.map((timer) => [
    timer.name,
    [...new Set(variablesBehind(timer, TIMES.keys(timer.source)))].join(),
  ]);
  return { hidden: Object.fromEntries(hidden), warnings };
}

const timer = (name, ...lines) =>
  `- name: ${name}\n  type: time\n  source:\n${lines.map((line) => `    ${line}\n`).join("")}`;
const PLAIN = timer("plain", "interval: 1h");
const pipeline = (...lines) => `resources:\n${timer("t", ...lines)}${PLAIN}`;
const script = (...lines) =>
  `jobs:\n- name: j\n  plan:\n  - task: t\n    run: |\n${lines.map((line) => `      ${line}\n`).join("")}`;

describe("a template hides the times of the timer that it touches, and of no other", () => {
  it.each([
    [pipeline("location: #@ data.values.tz"), "#@ data.values.tz"],
    [pipeline("interval: #@ every", "days: Mon"), "#@ every"],
    [pipeline("days:", "- Mon", "- #@ day"), "#@ day"],
    [`tz: &tz #@ tz\n${pipeline("location: *tz")}`, "#@ tz"],
    [`base: &base\n  location: #@ tz\n${pipeline("<<: *base")}`, "#@ tz"],
    [`resources:\n- name: t\n  type: time\n  source: #@ nightly()\n${PLAIN}`, "#@ nightly()"],
    [pipeline("interval: 1h", "#@ if prod:", "days: Mon", "#@ end"), "#@ if prod:"],
    [pipeline("#@ if prod:", "interval: 1h", "#@ else:", "interval: 2h", "#@ end"), "#@ if prod:"],
    [pipeline("#@ if/end prod:", "days:", "- Mon", "interval: 1h"), "#@ if/end prod:"],
    [pipeline("days:", "- Mon", "#@ for/end day in days:", "- Tue"), "#@ for/end day in days:"],
    [`resources:\n#@ if/end prod:\n${timer("t", "interval: 1h")}${PLAIN}`, "#@ if/end prod:"],
    [
      `resources:\n#@ for x in xs:\n#@ if x:\n#@ end\n${timer("t", "interval: 1h")}#@ end\n${PLAIN}`,
      "#@ for x in xs:",
    ],
    [`base: &base {days: Mon}\n${pipeline("#@ if/end prod:", "<<: *base")}`, "#@ if/end prod:"],
    [pipeline("#@yaml/text-templated-strings", "interval: (@= hours @)h"), "(@= hours @)"],
    [pipeline("interval: 1h", "_: #@ template.replace(more)"), "#@ template.replace(more)"],
    [pipeline("interval: 1h", "more: #@ template.replace(more)"), "#@ template.replace(more)"],
    [pipeline("#@template/value day", "days:"), "#@template/value day"],
    [pipeline("#@ if (prod", "#@     and eu):", "days: Mon", "#@ end"), "#@ if (prod"],
    [pipeline("location: {{tz}}"), "{{tz}}"],
    [pipeline('location: "{{ .Values.tz | default "UTC" }}"'), '{{ .Values.tz | default "UTC" }}'],
    [pipeline("cron: {{ minute }} 6 * * *"), "{{ minute }}"],
    [pipeline("cron: H 6 * * *", "spread: '{{ team }}'"), "{{ team }}"],
    [pipeline("cron: H 6 * * *", "spread: >-", "  {{ team }}", "location: {{ tz }}"), "{{ team }}"],
    [pipeline("{{- if .prod }}", "days: Mon", "{{- else }}", "days: Tue", "{{- end }}"), "{{- if .prod }}"],
    [pipeline("interval: 1h", "# {{ if .prod }}", "days: Mon", "# {{ end }}"), "{{ if .prod }}"],
    [pipeline("{% if prod -%}", "days: Mon", "{% endif %}"), "{% if prod -%}"],
    [pipeline("{{#prod}}", "days: Mon", "{{/prod}}"), "{{#prod}}"],
    [pipeline("%{ if prod }", "days: Mon", "%{ endif }"), "%{ if prod }"],
    [pipeline("<% envs.each do |env| %>", "days: Mon", "<% end %>"), "<% envs.each do |env| %>"],
    [pipeline("location: <%= prod ? 'UTC' : tz %>"), "<%= prod ? 'UTC' : tz %>"],
    [pipeline("location: $TZ"), "$TZ"],
    [`resources:\n- {name: t, type: time, source: {location: $\{TZ}}}\n${PLAIN}`, "$\u007bTZ}"],
    [pipeline("location: (( grab meta.tz ))"), "(( grab meta.tz ))"],
    [pipeline("base: (( inject meta.night ))"), "(( inject meta.night ))"],
    [pipeline("<<: (( merge ))"), "(( merge ))"],
  ])("when the template is $1", (text, variable) => {
    expect(read(text)).toEqual({ hidden: { t: expect.stringContaining(variable), plain: "" }, warnings: [] });
  });

  it.each([
    ["{{- toYaml .Values.source | nindent 4 }}"],
    ["interval: 1h", '{% include "days.yml" %}'],
    ["$MORE", "interval: 1h"],
    ["label: |", "  text", "<%= more %>"],
  ])("with a line of output: %j, %j", (...lines) => {
    expect(read(pipeline(...lines))).toEqual({
      hidden: { t: expect.stringMatching(/./), plain: "" },
      warnings: [expect.stringContaining("may add timers")],
    });
  });
});

it.each([
  ["resource_types:\n- name: time\n  defaults:\n    location: #@ tz\n", "#@ tz"],
  ["resource_types:\n#@ if/end prod:\n- name: time\n  defaults: {location: Asia/Tokyo}\n", "#@ if/end prod:"],
  [
    "#@overlay/match by=overlay.all\n---\nresources:\n#@overlay/match by='name'\n- name: plain\n---\n",
    "#@overlay/match",
  ],
])("hides every timer after the template $1", (head, variable) => {
  expect(read(`${head}resources:\n${PLAIN}`)).toEqual({ hidden: { plain: variable }, warnings: [] });
});

it("hides a bare source under an overlay", () => {
  const text = "interval: 1h\n#@overlay/match by=overlay.all\n---\ninterval: 2h\n";
  expect(read(text).hidden).toEqual({ source: "#@overlay/match" });
});

it("hides every timer of a document that a condition rules", () => {
  expect(read(`#@ if/end prod:\n---\nresources:\n${PLAIN}`).hidden).toEqual({ plain: "#@ if/end prod:" });
});

it.each([
  ["ytt in another resource", `resources:\n- name: #@ repo\n  type: git\n  source: #@ git()\n${PLAIN}`],
  [
    "old variables in another resource",
    `resources:\n- {name: r, type: git, source: {uri: {{uri}}}}\n${PLAIN}${script("$RUN")}`,
  ],
  [
    "a loop over other resources",
    `resources:\n{{ range .repos }}\n- name: {{ . }}\n  type: git\n{{ end }}\n${PLAIN}`,
  ],
  ["entries that are no resources", `resources:\n- type: git\n- 5\n-\n${PLAIN}`],
  [
    "statements and comments",
    `{# a\n  note #}\n{% set a = 1 %}\n{{- /* b */ -}}\n{{ $c := 1 }}\nresources:\n${PLAIN}`,
  ],
  ["data values", `#@data/values\n---\nresources: [a]\n---\nresources:\n${PLAIN}`],
  ["a function", `#@ def git():\nname: r\nsource: {}\n#@ end\n---\nresources:\n${PLAIN}`],
  ["an overlay on jobs", `resources:\n${PLAIN}#@overlay/match by=overlay.all\n---\njobs: []\n`],
  [
    "settings that move no time",
    `resources:\n${PLAIN}    label: #@ team\n    punctual: ((p))\n    #@ if/end x:\n    debug: true\n`,
  ],
  ["a comprehension", `#@ def f():\n#@   return [x\n#@     for x in xs]\n#@ end\nresources:\n${PLAIN}`],
  ["a dummy key", `resources:\n${PLAIN}    team: #@ team\n`],
  [
    "scripts",
    `${script("{{ if a }}", "#@ if b:", "$C")}resources:\n${PLAIN}more: |\n  {{ end }}\n  #@ end\n`,
  ],
  [
    "prose",
    `#@ops: keep\n#@ if this fails, call us\nresources:\n${PLAIN}    days: Mon #@ for now\n    # uses $TZ or {{tz}}\n`,
  ],
  ["ytt that is commented out", `resources:\n# #@ if a:\n${PLAIN}    location: # #@ tz\n#! #@ end\n`],
  ["braces in quotes", `a: {b: "{{", c: {d: 1}}\nresources:\n${PLAIN}`],
])("takes no alarm at %s", (_, text) => expect(read(text)).toEqual({ hidden: { plain: "" }, warnings: [] }));

it.each([
  `resources:\n- #@ template.replace(timers())\n${PLAIN}`,
  `resources:\n- (( append ))\n${PLAIN}`,
  `resources:\n- name: a\n  type: #@ kind\n  source: #@ source\n${PLAIN}`,
  `resource_types: #@ types()\nresources:\n${PLAIN}`,
  `{{ include "types" . }}\nresources:\n${PLAIN}`,
])("says that it cannot see all of the file $0", (text) => {
  expect(read(text)).toEqual({
    hidden: { plain: "" },
    warnings: [expect.stringMatching(/may add timers.*Render it first/)],
  });
});

const next = (text) => cli("next", scratchFile(text), "--from", "2027-03-26T12:00:00Z");

it("says how to render a template", async () => {
  expect(await next("interval: 1h\nlocation: #@ data.values.tz\n")).toEqual({
    code: 0,
    stderr: "",
    stdout: `source
  its times cannot be shown, because they depend on #@ data.values.tz
  Render it first: ytt -f FILE | roughtime-resource next -
`,
  });
});

it.each([
  ["resources: #@ resources()\n", /no resource of type time[\s\S]*ytt -f FILE/],
  ["#@ load('a.lib.yml', 'all')\n--- #@ all()\n", /It is a template[\s\S]*ytt -f FILE/],
  [
    "resources:\n{% if a %}- name: b{% endif %}\n- name: c\n",
    /not valid YAML[\s\S]*may be a template. Render it/,
  ],
])("names the template as the cause of a refusal: $1", async (text, message) =>
  expectRefusal(await next(text), message),
);
