// A whole punctual check, in virtual time.
import { expect, it } from "vitest";
import { check } from "../../src/resource/check.ts";
import { serversFor } from "../../src/resource/servers.ts";
import { parseSource } from "../../src/resource/source.ts";
import { newVersion } from "../../src/resource/version.ts";
import { fromMillis, HOUR, toMillis } from "../../src/time/instant.ts";
import { EPOCH, honest, stage } from "../clock/stage.ts";

const SLOT = EPOCH + HOUR;
const NO_FILES = { bootId: () => "boot", read: () => undefined, write: () => {} };

/** Runs a check that starts so many milliseconds after the slot. Its story is told in tenths of a second after it. */
async function checkAt(millis, { random = 0, punctual = true, isFirst = false } = {}) {
  const world = Object.assign(stage([honest()]), { tick: HOUR + fromMillis(millis) });
  const [story, hints] = [[], []];
  const tell = (event) => story.push(`${event} ${(toMillis(world.tick - HOUR) / 1000).toFixed(1)}`);
  const drive = async (start) => {
    tell("measure");
    return world.play(start).result;
  };
  const worker = {
    now: world.now,
    random: () => random,
    sleep: async (ticks) => {
      await Promise.resolve();
      world.tick += ticks;
    },
    warmUp: async () => tell("warm up"),
    log: (label, text) => label === "hint" && hints.push(text),
    servers: async (source) => serversFor(source, { drive, now: world.now, log: () => {} }),
  };
  const source = parseSource({ cron: "0 * * * *", punctual, roughtime_servers: world.entries });
  const version = isFirst ? undefined : newVersion(SLOT - HOUR, source.schedule.zone);
  const versions = await check({ source, version }, worker, NO_FILES);
  tell(versions.at(-1).time === "2027-01-15T09:00:00Z" ? "emit" : "end");
  return { story: story.join(", "), hints };
}

it.each([
  [0.1, "measure -0.4, emit 3.3"],
  [0.5, "measure -2.0, emit 3.5"],
  [1, "measure -4.0, emit 3.7"],
])(
  "the last measurement comes at random before the slot, and the version after it: %d",
  async (random, end) => {
    expect(await checkAt(-60_000, { random })).toEqual({
      story: `measure -60.0, warm up -60.0, ${end}`,
      hints: [],
    });
  },
);

it("a check that starts within 4 s of the slot measures once", async () => {
  expect((await checkAt(-3900)).story).toBe("measure -3.9, emit 3.7");
});

it("a check that does not sleep does not warm up", async () => {
  expect((await checkAt(-200_000)).story).toBe("measure -200.0, end -200.0");
});

it("a version that no check waited for gets a hint that names check_every", async () => {
  expect((await checkAt(40_000)).hints).toEqual([
    expect.stringMatching(/late in spite of punctual.*check_every: 10s/),
  ]);
});

it.each([
  ["without punctual", { punctual: false }],
  ["for a first version", { isFirst: true }],
])("there is no such hint %s", async (_, options) => {
  expect(await checkAt(40_000, options)).toEqual({ story: "measure 40.0, emit 40.0", hints: [] });
});
