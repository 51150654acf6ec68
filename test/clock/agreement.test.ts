import { expect, it } from "vitest";
import { readGroup } from "../../src/clock/agreement.ts";
import { advance, formatOffset, tickVouchingFor } from "../../src/clock/reading.ts";
import { countVotes, isOutvoted, readReply } from "../../src/clock/votes.ts";

let serial = 0;
const reply = (
  midpoint: number,
  radius = 3,
  { sent = 0, arrived = 0, operator = `own ${serial++}` } = {},
) => ({
  midpoint: BigInt(midpoint),
  radius: BigInt(radius),
  sent: BigInt(sent),
  arrived: BigInt(arrived),
  route: { server: { name: `${midpoint}±${radius}`, operator } },
});
const readingOf = (...replies) => readGroup(countVotes(replies, 10n).group, { quorum: 2, operators: 3 });
const sides = (...replies) =>
  Object.fromEntries(
    ["group", "against", "spoiled"].map((side) => [
      side,
      countVotes(replies, 10n)[side].map(({ signers }) => signers.join("+")),
    ]),
  );

it("widens a reply by its own round trip, on the late side alone", () => {
  expect(readingOf(reply(100, 3, { sent: 10, arrived: 28 }))).toMatchObject({
    at: 28n,
    earliest: 97n,
    estimate: 109n,
    latest: 123n,
  });
});

it("takes each bound from a majority, and averages nothing", () => {
  expect(readingOf(reply(100), reply(101), reply(106))).toMatchObject({
    earliest: 98n,
    estimate: 103n,
    latest: 104n,
  });
  expect(readingOf(reply(100, 1), reply(108, 9))).toMatchObject({
    earliest: 99n,
    estimate: 100n,
    latest: 117n,
  });
});

it("lets a wide reply vote against a group, but never for it", () => {
  expect(sides(reply(100), reply(101), reply(86_500), reply(100, 11), reply(900, 11))).toEqual({
    group: ["100±3", "101±3"],
    against: ["86500±3", "900±11"],
    spoiled: [],
  });
});

it("needs one shared instant, not a chain of overlaps", () => {
  expect(sides(reply(100), reply(105), reply(110)).group).toHaveLength(2);
});

it("gives an operator one vote, and none if its keys disagree", () => {
  const [a, b] = [{ operator: "a" }, { operator: "b" }];
  expect(sides(reply(100, 3, a), reply(101, 3, a), reply(102, 3, b), reply(900, 3, b))).toEqual({
    group: ["100±3+101±3"],
    against: [],
    spoiled: ["102±3+900±3"],
  });
});

it("allows for a clock that runs 10% fast or slow", () => {
  const reading = { at: 0n, earliest: 0n, estimate: 0n, latest: 0n, signers: [] };
  expect(advance(reading, 990n)).toMatchObject({ earliest: 900n, estimate: 990n, latest: 1100n });
  expect(tickVouchingFor(reading, 900n)).toBe(990n);
});

it("carries a reply forward from its arrival", () => {
  expect(readReply(reply(100), 990n)).toMatchObject({ earliest: 997n, estimate: 1090n, latest: 1203n });
});

it("counts spans that only touch as agreeing, in either order", () => {
  expect(countVotes([reply(100), reply(106)], 10n)).toMatchObject({ isDisputed: false, against: [] });
});

it("lets an operator join the group if any one of its replies is within the radius limit", () => {
  expect(sides(reply(100, 3, { operator: "a" }), reply(100, 50, { operator: "a" })).group).toHaveLength(1);
});

it("takes the first of two equal groups, and counts against it a vote that rules out any one member", () => {
  const replies = [reply(100), reply(105), reply(110)];
  expect(sides(...replies)).toMatchObject({ group: ["100±3", "105±3"], against: ["110±3"] });
  expect(replies.map((each) => isOutvoted(each, countVotes(replies, 10n)))).toEqual([false, false, true]);
});

it("calls a clock behind only if it is", () => {
  expect([-1_000_000_000n, 0n].map(formatOffset)).toEqual(["1s behind", expect.stringMatching(/ ahead$/)]);
});
