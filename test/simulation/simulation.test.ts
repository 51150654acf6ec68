import { describe, expect, it } from "vitest";
import { ELEVEN, type Scenario } from "../../scripts/simulation/scenario.ts";
import { emptyReport, runSeed, runSeeds } from "../../scripts/simulation/seeds.ts";
import { TIMERS } from "../../scripts/simulation/timers.ts";
import { DAY, HOUR, MILLISECOND, MINUTE, SECOND } from "../../src/time/instant.ts";

const PROMISES = 30;

it("keeps every promise through 10,000 measurements, and puts each to the test", async () => {
  const { tested } = await runSeeds(10_000);
  expect([...tested].filter(([, times]) => times < 20)).toEqual([]);
  expect(tested.size).toBe(PROMISES);
}, 300_000);

it("replays a seed line for line", async () => {
  const traceOf = async (seed) => {
    const lines = [];
    await runSeed(seed, emptyReport(), { trace: (line) => lines.push(line) });
    return lines;
  };
  expect(await traceOf(7)).toEqual(await traceOf(7));
  expect(await traceOf(7)).not.toEqual(await traceOf(8));
});

/** Each group is a count, and what sets its servers apart. */
const serversOf = (...groups) =>
  groups
    .flatMap(([count, traits]) => Array(count).fill(traits))
    .map((traits, index) => ({
      name: `s${index + 1}`,
      radius: 3n * SECOND,
      roundTrip: 50n * MILLISECOND,
      ...traits,
    }));

async function run(changes: Partial<Scenario>, seeds = 1) {
  const report = emptyReport();
  const lines = [];
  const scenario = {
    servers: serversOf([7, {}]),
    timer: TIMERS.daily,
    settings: {},
    start: ELEVEN - 2n * MINUTE,
    length: 5n * MINUTE,
    dns: 5n * MILLISECOND,
    wallError: 0n,
    rates: [1000n],
    ...changes,
  };
  for (let seed = 1; seed <= seeds; seed++)
    await runSeed(seed, report, { scenario, trace: (line) => lines.push(line) });
  const verdicts = new Set(lines.flatMap((line) => /measurement: (.*)/.exec(line)?.[1] ?? []));
  return { ...report, lines, verdicts: [...verdicts] };
}

const liar = { lie: 365n * DAY, roundTrip: MILLISECOND };

describe("liars", () => {
  it("three are refused when four with too wide a radius rule them out", async () => {
    const { verdicts } = await run({ servers: serversOf([3, liar], [4, { radius: 11n * SECOND }]) }, 20);
    expect(verdicts).toEqual(["refused, outvoted"]);
  });

  it("three fast ones among seven never win, even when they are asked first", async () => {
    const { verdicts } = await run(
      { servers: serversOf([3, liar], [4, {}]), settings: { roughtime_quorum: 2 } },
      50,
    );
    expect(verdicts.filter((verdict) => !/^agreed by s[4-7]/.test(verdict))).toEqual([]);
  });

  it.each([{ defect: "tcp-only", hasTcp: true }, { defect: "second-shape-only" }])(
    "they do not win a dispute because honest servers need a second try, being %j",
    async (traits) => {
      const { verdicts } = await run({ servers: serversOf([3, liar], [2, {}], [2, traits]) }, 20);
      expect(verdicts).toEqual(["agreed by s4, s5, s6, s7"]);
    },
  );

  it("they do not win by answering just before the deadline", async () => {
    const servers = serversOf([10, { ...liar, roundTrip: 980n * MILLISECOND }], [11, {}]);
    const { verdicts } = await run(
      { servers, settings: { roughtime_timeout: "1s", roughtime_cache: "0s" } },
      50,
    );
    expect(verdicts.filter((verdict) => /^agreed by s(\d|10),/.test(verdict))).toEqual([]);
    expect(verdicts).toContain("refused, unsettled");
  });

  it("an even split is refused", async () => {
    const servers = serversOf([2, liar], [2, { lie: -DAY }]);
    expect((await run({ servers, settings: { roughtime_quorum: 2 } })).verdicts).toEqual([
      "refused, outvoted",
    ]);
  });

  it("a quorum far from the host stands once the silent have had their try", async () => {
    const { verdicts, lines } = await run({
      servers: serversOf([3, {}], [4, { defect: "silent" }]),
      wallError: DAY,
    });
    expect(verdicts).toEqual(["agreed by s1, s2, s3"]);
    expect(new Set(lines.flatMap((line) => /ask (s\d)/.exec(line)?.[1] ?? [])).size).toBe(7);
  });
});

describe("an operator", () => {
  it("with two keys is no quorum alone", async () => {
    const { verdicts } = await run({ servers: serversOf([2, { ...liar, operator: "a" }], [1, {}]) }, 20);
    expect(verdicts).toEqual(["refused, too-few"]);
  });

  it("whose keys disagree counts for neither side", async () => {
    const servers = serversOf(
      [1, { ...liar, operator: "a" }],
      [1, { operator: "a" }],
      [2, { roundTrip: SECOND }],
    );
    expect((await run({ servers }, 20)).verdicts).toEqual(["agreed by s3, s4"]);
  });

  it.each([
    ["alone", [], "refused, too-few"],
    [
      "beside another like it",
      [
        [1, { ...liar, operator: "b" }],
        [1, { operator: "b" }],
        [1, {}],
      ],
      "refused, too-few",
    ],
  ])("%s, is not believed far from the host before its other keys are heard", async (_, others, verdict) => {
    const servers = serversOf([1, { ...liar, operator: "a" }], [2, { operator: "a" }], ...others);
    const { verdicts } = await run({ servers, wallError: -HOUR }, 20);
    expect(verdicts).toEqual([verdict]);
  });

  it.each([{ defect: "silent" }, { named: true }])(
    "keeps its vote in doubt when its other key cannot be heard, being %j",
    async (traits) => {
      const servers = serversOf([1, { operator: "a" }], [1, { ...traits, operator: "a" }]);
      expect((await run({ servers, wallError: DAY, dns: "dead" }, 5)).verdicts).toEqual(["agreed by s1"]);
    },
  );
});

it.each([900n, 917n, 1100n])("a one-minute window is not lost to a clock that runs at %i‰", async (rate) => {
  const scenario = {
    timer: TIMERS.shortWindow,
    start: ELEVEN - 14n * MINUTE,
    length: 16n * MINUTE,
    rates: [rate],
  };
  const { tested, versions } = await run(scenario, 30);
  expect(tested.get("no turn is lost")).toBeGreaterThan(15);
  expect(versions).toBeGreaterThanOrEqual(tested.get("no turn is lost"));
});

describe("a daily timer's requests in a day", () => {
  const day = { start: ELEVEN - HOUR, length: DAY };
  const withTcp = [2, { hasTcp: true }];

  it.for([
    ["seven healthy servers", {}, 300],
    ["two of them dead", { servers: serversOf([5, {}], [2, { defect: "silent" }]) }, 350],
    ["no reply at all", { servers: serversOf(withTcp, [5, {}]), outage: [0n, 2n * ELEVEN] }, 7500],
  ])("to %s", async ([, changes, most], { annotate }) => {
    const { requests } = await run({ ...day, ...changes });
    await annotate(`${requests} requests`);
    expect(requests).toBeGreaterThan(0.8 * most);
    expect(requests).toBeLessThanOrEqual(most);
  });
});

it("a slow resolver only delays a measurement", async () => {
  expect((await run({ servers: serversOf([3, { named: true }]), dns: 7n * SECOND })).versions).toBe(1);
});

it("a proxy carries it where nothing else leads out, with no DNS", async () => {
  const servers = serversOf([3, { named: true, hasTcp: true }]);
  expect((await run({ servers, dns: "dead", behindProxy: true })).versions).toBe(1);
});
