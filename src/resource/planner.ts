// How a check learns what its schedule says. Only with `except_url` can that change while the source stays the same.
import { advance, type Reading } from "../clock/reading.ts";
import { buildTimetable, type Timetable } from "../schedule/timetable.ts";
import type { Duration, Instant } from "../time/instant.ts";
import { type Decision, decide } from "./edge.ts";
import type { PrivateFiles } from "./private-files.ts";
import type { Source } from "./source.ts";
import type { Worker } from "./worker.ts";

export interface Planner {
  /** What to do now, by a reading that may have aged. */
  readonly decide: (reading: Reading) => Promise<Decision>;
  /** Sleeps toward a turn, and wakes ready to decide at once. */
  readonly nap: (ticks: Duration, reading: Reading) => Promise<void>;
  /** Gives the timetable behind the last decision, and logs what it rests on. It throws if the check must fail. */
  readonly settle: () => Timetable;
  /** Leaves for the next check what follows the version `last`. */
  readonly keep: (last: Instant | undefined, now: Reading) => void;
}

export interface Timer {
  readonly source: Source;
  readonly previous: Instant | undefined;
  /** Of the source's own keys, without the calendars of `except_url`. */
  readonly timetable: Timetable;
}

export async function plannerFor(
  source: Source,
  previous: Instant | undefined,
  worker: Worker,
  files: PrivateFiles,
): Promise<Planner> {
  const timetable = await buildTimetable(source.schedule);
  if (source.exceptUrl !== undefined) {
    const { livePlanner } = await import("./except-url/live-planner.ts");
    return livePlanner({ source, previous, timetable }, worker, files);
  }
  return {
    decide: async (reading) =>
      decide(timetable.schedule, previous, advance(reading, worker.now().tick), source.punctual),
    nap: (ticks) => worker.sleep(ticks),
    settle: () => timetable,
    keep: () => {},
  };
}
