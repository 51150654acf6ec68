import { describe, expect, it } from "vitest";
import { DAY, MILLISECOND, SECOND } from "../../src/time/instant.ts";
import { measure, SILENT, servers } from "./run.ts";

const liar = { lie: 365n * DAY, roundTrip: MILLISECOND };
const cunning = { lie: "cunning" };

describe("fewer liars than the quorum cannot make a reading wrong", () => {
  it.each([1n, -1n])("by grazing the honest from the side %i", async (side) => {
    const grazing = { lie: side * 12_500n * MILLISECOND, radius: 10n * SECOND, roundTrip: MILLISECOND };
    const { tested } = await measure(
      { servers: servers([2, grazing], [5, { roundTrip: 400n * MILLISECOND }]) },
      60,
    );
    expect(tested("1. fewer liars")).toBe(60);
  });

  it.each([
    [1, 2, 0n],
    [2, 5, 0n],
    [2, 5, DAY],
    [2, 2, DAY],
  ])("by any plot of %i against %i, with the host %i ns out", async (liars, honest, wallError) => {
    const { tested } = await measure({ servers: servers([liars, cunning], [honest, {}]), wallError }, 150);
    expect(tested("1. fewer liars")).toBeGreaterThan(30);
  });
});

describe("three liars lose to four honest servers", () => {
  const slowIpv6 = {
    named: true,
    addresses: [{ family: 4 }, { family: 6 }],
    queries: { 4: MILLISECOND, 6: 500n * MILLISECOND },
  };

  it.each([
    ["that are 2.5 s away", { roundTrip: 2500n * MILLISECOND }],
    ["that are 4.9 s away", { roundTrip: 4900n * MILLISECOND }],
    ["that lose their first packets", { defect: "loses-first" }],
    ["that take only TCP", { defect: "tcp-only", hasTcp: true }],
    ["that take only the second shape", { defect: "second-shape-only" }],
  ])("%s", async (_, traits) => {
    const { verdicts } = await measure({ servers: servers([3, liar], [4, traits]) });
    expect(verdicts).toEqual(["agreed by s4, s5, s6, s7"]);
  });

  it("that are near, even when a quorum of liars is asked first", async () => {
    const { verdicts } = await measure({ servers: servers([3, liar], [4, {}]), settings: { quorum: 2 } }, 60);
    expect(verdicts.filter((verdict) => !/^agreed by s[4-7]/.test(verdict))).toEqual([]);
  });

  it("whose AAAA answers are slow, on a worker with no IPv4 route", async () => {
    const list = servers([3, { ...liar, addresses: [{ family: 6 }] }], [4, slowIpv6]);
    const { verdicts } = await measure({ servers: list, lacksFamily: 4 });
    expect(verdicts).toEqual(["agreed by s4, s5, s6, s7"]);
  });

  it.each([0n, DAY])("whatever they plot, with the host %i ns out", async (wallError) => {
    const list = servers([3, cunning], [4, { roundTrip: SECOND }]);
    const { tested } = await measure({ servers: list, wallError }, 200);
    expect(tested("2. a lying quorum")).toBeGreaterThan(100);
  });
});

describe("liars", () => {
  it("are refused when four with too wide a radius rule three out", async () => {
    const { verdicts } = await measure({ servers: servers([3, liar], [4, { radius: 11n * SECOND }]) });
    expect(verdicts).toEqual(["refused, outvoted"]);
  });

  it("do not win by answering just before the deadline", async () => {
    const list = servers([10, { ...liar, roundTrip: 980n * MILLISECOND }], [11, {}]);
    const { tested } = await measure({ servers: list, settings: { timeout: SECOND } });
    expect(tested("2. a lying quorum")).toBe(30);
  });

  it("are refused in an even split", async () => {
    const { verdicts } = await measure({
      servers: servers([2, liar], [2, { lie: -DAY }]),
      settings: { quorum: 2 },
    });
    expect(verdicts).toEqual(["refused, outvoted"]);
  });
});

describe("an honest quorum that is no majority", () => {
  it("stands against a liar, two silent servers and a name that gives SERVFAIL", async () => {
    const servfail = { named: true, queries: { 4: "servfail", 6: "servfail" } };
    const { verdicts } = await measure({ servers: servers([3, {}], [1, liar], [2, SILENT], [1, servfail]) });
    expect(verdicts).toEqual(["agreed by s1, s2, s3"]);
  });

  it("stands far from the host's clock", async () => {
    const { verdicts } = await measure({ servers: servers([3, {}], [4, SILENT]), wallError: DAY }, 5);
    expect(verdicts).toEqual(["agreed by s1, s2, s3"]);
  });
});

describe("an operator", () => {
  it("with two keys is no quorum alone", async () => {
    const { verdicts } = await measure({ servers: servers([2, { ...liar, operator: "a" }], [1, {}]) });
    expect(verdicts).toEqual(["refused, too-few"]);
  });

  it("whose keys disagree counts for neither side", async () => {
    const list = servers([1, { ...liar, operator: "a" }], [1, { operator: "a" }], [2, { roundTrip: SECOND }]);
    expect((await measure({ servers: list })).verdicts).toEqual(["agreed by s3, s4"]);
  });

  it.each([SILENT, { named: true }])("keeps its vote in doubt when its other key is %j", async (traits) => {
    const list = servers([1, { operator: "a" }], [1, { ...traits, operator: "a" }]);
    expect((await measure({ servers: list, wallError: DAY, dns: "dead" }, 5)).verdicts).toEqual([
      "agreed by s1",
    ]);
  });
});
