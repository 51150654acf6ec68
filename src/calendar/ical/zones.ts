// The zone that a calendar's definition stands for.
import { Zone } from "luxon";
import { parseLocation } from "../../time/location.ts";
import type { Observance, ZoneDefinition } from "./event.ts";
import { buildRecurrence } from "./recurrence.ts";

/** From this many seconds since the epoch on, the zone has this offset. */
interface Change {
  readonly at: number;
  readonly offset: number;
}

/** The rules are expanded in blocks of about a year, as they are needed. */
const BLOCK_SECONDS = 2 ** 25;

/** The changes in a block, and the last one before it. */
function changesInBlock({ offsetBefore, offset, starts, rules }: Observance, block: number): Change[] {
  const begins = block * BLOCK_SECONDS + offsetBefore;
  const walls = [...starts];
  for (const { upTo, after } of rules.map(buildRecurrence)) {
    let wall = upTo(begins) ?? after(begins);
    for (; wall !== undefined && wall < begins + BLOCK_SECONDS; wall = after(wall)) walls.push(wall);
  }
  return walls.map((wall) => ({ at: wall - offsetBefore, offset }));
}

/** A zone that only its `VTIMEZONE` describes, such as Outlook's "Customized Time Zone". */
class DefinedZone extends Zone {
  readonly #observances: readonly Observance[];
  readonly #blocks = new Map<number, Change[]>();

  constructor(observances: readonly Observance[]) {
    super();
    this.#observances = observances.toSorted((a, b) => Math.min(...a.starts) - Math.min(...b.starts));
  }

  override offset(millis: number): number {
    const seconds = millis / 1000;
    const block = Math.floor(seconds / BLOCK_SECONDS);
    const changes =
      this.#blocks.get(block) ??
      this.#observances.flatMap((each) => changesInBlock(each, block)).sort((a, b) => a.at - b.at);
    this.#blocks.set(block, changes);
    return (
      (changes.findLast(({ at }) => at <= seconds)?.offset ?? this.#observances[0]?.offsetBefore ?? 0) / 60
    );
  }
}

export function buildZone(definition: ZoneDefinition): Zone {
  return typeof definition === "string" ? parseLocation(definition) : new DefinedZone(definition);
}
