// Whom a measurement asks, when it stops, and whom it believes.
import { describe, expect, it } from "vitest";
import { measurement } from "../../src/clock/measurement.ts";
import { SECOND } from "../../src/time/instant.ts";
import {
  answering,
  closed,
  errors,
  honest,
  id,
  liar,
  requests,
  silent,
  stage,
  times,
  YEAR,
} from "./stage.ts";

function measure(servers, { plan = undefined, hostOff = 0, stall = undefined, ...options } = {}) {
  const world = Object.assign(stage(servers, options), { hostOff, stall });
  const run = world.play(measurement(world.trust, plan));
  const { kind, reason, reading } = run.result;
  return { ...run, outcome: `${kind === "refused" ? reason : reading.signers.join(" ")} at ${run.took}` };
}
const slow = (after) => answering({ after });
const firstAsked = ({ sent }) => sent.filter(({ index }) => index === 0).map(({ at }) => at);

describe("whom it asks", () => {
  it("asks a quorum, and believes it at once", () => {
    const run = measure(times(7, honest()));
    expect([requests(run), run.outcome]).toEqual([["0 s1", "0 s2", "0 s3"], "s1 s2 s3 at 10"]);
    expect(errors(run.result.reading)).toEqual([-3000, 5, 3011]);
  });

  it("asks one more each 300 ms", () => {
    expect(firstAsked(measure(times(7, silent)))).toEqual([0, 0, 0, 300, 600, 900, 1200]);
  });

  it.each([
    ["a closed port", closed, "s2 s3 s4 at 20"],
    ["an invalid packet", answering({ invalid: "nonce" }), "s2 s3 s4 at 20"],
    ["a radius over the limit", answering({ radius: 10_001 }), "s2 s3 s4 at 20"],
  ])("asks another at once after %s", (_, first, outcome) => {
    expect(measure([first, ...times(6, honest())]).outcome).toBe(outcome);
  });

  it("asks no other for a radius at the limit", () => {
    expect(measure([answering({ radius: 10_000, after: 5 }), ...times(6, honest())]).sent).toHaveLength(3);
  });

  it("has asked everyone while over half the timeout is left", () => {
    expect(firstAsked(measure(times(7, silent), { timeout: SECOND }))).toEqual([0, 0, 0, 300, 440, 440, 440]);
  });

  it("asks even when the timeout has passed before the first request", () => {
    expect(measure([silent], { timeout: 0n }).sent).toHaveLength(1);
  });

  it("asks in random order, and last those that have lately failed", () => {
    const draws = [0.1, 0.9, 0.5, 0.3];
    const run = measure(times(4, silent), { random: () => draws.shift() ?? 0, plan: { askLast: [id(1)] } });
    expect(run.sent.slice(0, 4).map(({ name }) => name)).toEqual(["s4", "s3", "s2", "s1"]);
  });

  it("asks each operator once before any twice, and twice before any three times", () => {
    const keys = ["a", "a", "a", "b", "b", "c"].map((operator) => ({ ...silent, operator }));
    const { sent } = measure(keys, { plan: { everyone: true } });
    expect(sent.slice(0, 6).map(({ name }) => name)).toEqual(["s1", "s4", "s6", "s2", "s5", "s3"]);
  });

  it("counts a probe's replies, and asks again only those that gave none", () => {
    const world = stage([honest(), silent, honest(), honest()], { timeout: SECOND / 10n });
    const { inquiries } = world.play(measurement(world.trust, { everyone: true })).result;
    world.servers = times(4, honest());
    const run = world.play(measurement(world.trust, { probed: inquiries.slice(0, 3) }));
    expect([requests(run), run.result.reading.signers]).toEqual([["0 s2"], ["s1", "s2", "s3"]]);
  });

  it("names the signers in the order of the list", () => {
    expect(measure([slow(30), slow(20), slow(10)], { quorum: 3, plan: { askLast: [id(1)] } }).outcome).toBe(
      "s1 s2 s3 at 30",
    );
  });
});

describe("in doubt", () => {
  it("asks everyone as soon as one reply is far from the host", () => {
    expect(firstAsked(measure([liar, ...times(6, silent)]))).toEqual([0, 0, 0, 10, 10, 10, 10]);
  });

  it("asks everyone as soon as two replies contradict each other", () => {
    const run = measure([answering({ off: 4000 }), answering({ off: -4000 }), ...times(5, silent)]);
    expect([firstAsked(run), run.result.doubt]).toEqual([
      [0, 0, 0, 10, 10, 10, 10],
      { kind: "contradiction" },
    ]);
  });

  it("believes a majority at once", () => {
    expect(measure([...times(4, honest()), ...times(3, silent)], { hostOff: YEAR }).outcome).toBe(
      "s1 s2 s3 s4 at 20",
    );
  });

  it("does not take a majority that is no quorum", () => {
    expect(measure([...times(4, honest()), slow(500)], { hostOff: YEAR, quorum: 5 }).took).toBe(500);
  });

  it.each([
    ["silent", silent],
    ["closed", closed],
    ["without a route", answering({ fault: "unreachable" })],
    ["without an address", { ...silent, address: "gone.test" }],
  ])("believes a smaller quorum only at the deadline, if the rest are %s", (_, rest) => {
    const run = measure([...times(3, honest()), ...times(4, rest)], { hostOff: YEAR });
    expect(run.outcome).toBe("s1 s2 s3 at 10000");
  });

  it("believes a smaller quorum once all have answered, if it outnumbers the votes against it", () => {
    const vague = answering({ radius: 2 * YEAR });
    expect(measure([liar, liar, ...times(3, honest()), vague, vague]).outcome).toBe("s3 s4 s5 at 20");
  });

  it("does not believe a probe's quorum if the deadline comes before the rest are asked", () => {
    const world = stage([...times(3, liar), ...times(4, silent)]);
    const probed = world.play(measurement(world.trust)).result.inquiries;
    const late = measurement({ ...world.trust, timeout: 0n }, { probed });
    expect(world.play(late).result.reason).toBe("unsettled");
  });

  it("refuses a tie, and counts a wide vote against", () => {
    const wide = answering({ radius: 60_000 });
    expect(measure([...times(3, liar), ...times(3, wide), silent]).outcome).toBe("outvoted at 10000");
  });

  it("lets slow honest servers beat quick liars", () => {
    expect(measure([...times(3, liar), ...times(4, slow(9000))]).outcome).toBe("s4 s5 s6 s7 at 9010");
  });

  it.each([
    [5000, "s1 s2 s3 at 10000"],
    [5001, "unsettled at 10000"],
    [20_000, "unsettled at 20000"],
  ])("needs each server to have had half the timeout: a stall until %i ms gives %s", (until, outcome) => {
    const run = measure([...times(3, honest()), ...times(4, silent)], {
      hostOff: YEAR,
      stall: { at: 5, until },
    });
    expect(run.outcome).toBe(outcome);
  });
});

describe("when it is to ask everyone", () => {
  const plan = { everyone: true };

  it("waits for each server that is there, and for none that is closed", () => {
    const run = measure([...times(3, honest()), slow(700), closed], { plan });
    expect([firstAsked(run), run.outcome]).toEqual([[0, 0, 0, 0, 0], "s1 s2 s3 s4 at 700"]);
  });

  it("gives up at once if too few are there", () => {
    expect(measure([honest(), closed, closed], { plan }).outcome).toBe("too-few at 10");
  });

  it("lets no closed port settle a doubt", () => {
    expect(measure([...times(3, liar), ...times(4, closed)], { plan }).took).toBe(10_000);
  });
});

describe("the mark on the host's clock", () => {
  const marked = (servers, hostOff) =>
    measure(servers, { hostOff, plan: { everyone: true } }).result.marks.flatMap(({ signers }) => signers);

  it.each([
    [-13_000, []],
    [-13_001, ["s1"]],
    [13_011, []],
    [13_012, ["s1"]],
  ])("needs over 10 s outside a reply: %i ms gives %j", (hostOff, names) => {
    expect(marked([honest(), silent], hostOff)).toEqual(names);
  });

  it("comes from every reply that puts the clock out, of any radius", () => {
    expect(
      marked(
        [9000, 2000, 50_000].map((radius) => answering({ radius })),
        YEAR,
      ),
    ).toEqual(["s1", "s2", "s3"]);
  });

  it("comes from no reply that an agreement outvoted", () => {
    expect(marked([liar, ...times(3, honest()), silent], 0)).toEqual([]);
  });

  it("comes from a reply in a tie", () => {
    expect(marked([honest(), liar, silent], 0)).toEqual(["s2"]);
  });

  it("comes from a reply that fewer than a quorum contradict, since they may be the liars", () => {
    expect(marked([honest(), liar, liar, silent, silent], YEAR)).toEqual(["s1"]);
  });
});
