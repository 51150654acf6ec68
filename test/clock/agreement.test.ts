import fc from "fast-check";
import { expect, it } from "vitest";
import { isAgreed, readingOfGroup, tallyOf } from "../../src/clock/agreement.ts";
import { advance } from "../../src/clock/reading.ts";

const reply = (midpoint: number, radius = 3, sent = 0, arrived = 0) => ({
  midpoint: BigInt(midpoint),
  radius: BigInt(radius),
  sent: BigInt(sent),
  arrived: BigInt(arrived),
});

it("widens a reply by its own round trip, on the late side alone", () => {
  expect(readingOfGroup([reply(100, 3, 10, 14)], 14n)).toEqual({
    at: 14n,
    earliest: 97n,
    estimate: 102n,
    latest: 107n,
  });
});

it("takes each bound from a majority, and averages nothing", () => {
  expect(readingOfGroup([reply(100), reply(101), reply(106)], 0n)).toMatchObject({
    earliest: 98n,
    estimate: 101n,
    latest: 104n,
  });
  expect(readingOfGroup([reply(100, 1), reply(108, 9)], 0n)).toMatchObject({
    earliest: 99n,
    estimate: 100n,
    latest: 117n,
  });
});

it("gives a wide reply no vote, but still notices when it dissents", () => {
  const replies = [reply(100), reply(101), reply(86_500), reply(100, 11), reply(900, 11)];
  expect(tallyOf(replies, 10n)).toEqual({
    votes: replies.slice(0, 3),
    group: replies.slice(0, 2),
    dissenters: [replies[2], replies[4]],
  });
});

it("needs one shared instant, not a chain of overlaps", () => {
  expect(tallyOf([reply(100), reply(105), reply(110)], 10n).group).toHaveLength(2);
});

it.each([
  [3, 0, false, false, true],
  [2, 0, false, true, false],
  [3, 0, true, false, false],
  [4, 1, true, false, true],
  [3, 2, true, false, false],
  [3, 2, true, true, true],
  [3, 3, true, true, false],
])(
  "of seven, %i agree and %i do not; in doubt %s, all tried %s: agreed %s",
  (agree, dissent, inDoubt, everyoneTried, agreed) => {
    const replies = [
      ...Array.from({ length: agree }, () => reply(100)),
      ...Array.from({ length: dissent }, () => reply(900)),
    ];
    expect(isAgreed(tallyOf(replies, 10n), { quorum: 3, listSize: 7, inDoubt, everyoneTried })).toBe(agreed);
  },
);

it("holds the true time whenever fewer than half the group lie", () => {
  const honest = fc.tuple(
    fc.integer({ min: 1, max: 100 }),
    fc.double({ min: -1, max: 1, noNaN: true }),
    fc.nat(50),
    fc.nat(50),
    fc.nat(50),
  );
  const liar = fc.tuple(fc.integer({ min: -300, max: 300 }), fc.integer({ min: 1, max: 100 }));
  fc.assert(
    fc.property(
      fc.array(honest, { minLength: 1, maxLength: 7 }),
      fc.array(liar, { maxLength: 6 }),
      (truths, lies) => {
        // The true time equals the tick.
        const truthful = truths.map(([radius, error, sent, out, back]) =>
          reply(sent + out + Math.trunc(error * radius), radius, sent, sent + out + back),
        );
        const { group } = tallyOf(
          [...lies.map(([midpoint, radius]) => reply(midpoint, radius)), ...truthful],
          100n,
        );
        fc.pre(2 * group.filter((vote) => !truthful.includes(vote)).length < group.length);
        const { earliest, estimate, latest } = readingOfGroup(group, 200n);
        return earliest <= 200n && 200n <= latest && earliest <= estimate && estimate <= latest;
      },
    ),
    { numRuns: 3000 },
  );
});

it("widens a reading by 500 ppm as it ages", () => {
  expect(advance({ at: 0n, earliest: 0n, estimate: 0n, latest: 0n }, 10_000n)).toEqual({
    at: 10_000n,
    earliest: 9995n,
    estimate: 10_000n,
    latest: 10_005n,
  });
});
